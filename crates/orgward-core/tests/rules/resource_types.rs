//! The `[resources]` table of a model.

use orgward_core::model::{Builtin, Level, Model};

const BASE: &str = r#"
permissions = { read = {}, write = {}, purge = {}, staff = { includes = ["members:add"] } }
org.roles.guest = { rank = 1 }
org.roles.owner = { rank = 2, permissions = ["*"] }
"#;

#[test]
fn extends_keeps_the_here_only_mark_unless_the_permission_is_given_outright() {
    let model = Model::parse(&format!(
        r#"{BASE}
        [resources.folder.roles]
        keeper = {{ rank = 1, permissions = ["read"], here_only = ["purge", "write"] }}
        owner = {{ rank = 2, extends = ["keeper"], permissions = ["write"] }}
        all = {{ rank = 3, permissions = ["*"] }}"#
    ))
    .unwrap();
    let held = |name| {
        let role = model.resource_type_named("folder").unwrap().role_named(name).unwrap();
        [role.permissions, role.here_only].map(|set| Vec::from_iter(model.names(set)).join(" "))
    };
    assert_eq!(held("owner"), ["read write", "purge"]);
    assert_eq!(held("all"), ["resources:write resources:share read write purge", ""]);
}

#[test]
fn the_permissions_for_resources_exist_only_with_the_table() {
    let is_owners = |model: &Model| {
        let owner = model.role_named(Level::Org, "owner").unwrap();
        owner.permissions.contains(Builtin::ResourcesAdmin.id())
    };
    assert!(is_owners(&Model::parse(&format!("{BASE}[resources]")).unwrap()));

    let own = Model::parse(&BASE.replace("purge", "'resources:admin'")).unwrap();
    assert!(!is_owners(&own) && !own.has_resources());
    assert_eq!(own.permission_named("resources:admin").unwrap().builtin(), None);
}

#[test]
fn each_mistake_is_named() {
    let route = |resource: &str| {
        let route = "method = 'GET', path = '/{org}/{id}', permission = 'read'";
        format!("routes = [{{ {route}, resource = '{resource}' }}]\n[resources.doc]")
    };
    let role = |fields: &str| format!("[resources.doc.roles]\na = {{ rank = 1, {fields} }}");
    for (text, message) in [
        ("[resources.space]".into(), "a resource type can't be named `space`"),
        ("[resources.'a:b']".into(), "\"a:b\" can't be a resource type"),
        ("[resources.doc]\nparents = ['dok']".into(), "unknown resource type `dok`"),
        ("[resources.doc]\nparents = ['project']".into(), "`project` is not a resource type"),
        ("[resources.doc]\ncreator_role = 'owner'".into(), "unknown doc role `owner`"),
        ("org.guest_role = 'owner'".into(), "the top role can't be the guest role"),
        (role("permissions = ['staff']"), "a resource's role can't hold `members:add`"),
        (role("here_only = ['resources:admin']"), "a resource's role can't hold `resources:admin`"),
        (role("permissions = ['*'], public = true"), "a public role can't hold `resources:write`"),
        (role("extends = ['a']"), "`extends` forms a cycle: a -> a"),
        (role("extends = []") + "\nb = { rank = 1 }", "`a` and `b` both have rank 1"),
        (route("doc:{doc}"), "\"doc:{doc}\" can't be a route's resource"),
        (route("file:{id}"), "unknown resource type `file`"),
    ] {
        let mistakes = Model::parse(&format!("{BASE}{text}")).unwrap_err().mistakes;
        assert_eq!(Vec::from_iter(mistakes.iter().map(|mistake| &mistake.message)), [message]);
    }
}
