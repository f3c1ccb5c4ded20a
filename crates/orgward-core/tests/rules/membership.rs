//! Membership rules that the roles of the presets don't exercise.

use orgward_core::decide::Grants;
use orgward_core::ids::UserId;
use orgward_core::membership::{Authority, Change, Refusal, Rules};
use orgward_core::model::{Level, Model};
use uuid::Uuid;

const MODEL: &str = r#"
permissions = { read = {}, pay = {}, erase = {} }

[org.roles]
biller = { rank = 1, permissions = ["pay"] }
eraser = { rank = 2, own = ["erase"] }
roamer = { rank = 3, in_projects = "editor" }
reader = { rank = 4, permissions = ["read"] }
manager = { rank = 5, permissions = ["read", "members:update"] }
owner = { rank = 6, permissions = ["*"], in_projects = "editor" }

[project.roles]
editor = { rank = 1, permissions = ["read"] }
"#;

/// The permission that stops a manager from giving this role to a reader, or to themselves.
fn lacking(role: &str, to_themselves: bool) -> Option<String> {
    let model = Model::parse(MODEL).unwrap();
    let named = |name| model.role_named(Level::Org, name).unwrap();
    let [me, other] = [1, 2].map(|id| UserId(Uuid::from_u128(id)));
    let by = Authority::Member {
        user: Some(me),
        grants: Grants::of(model.shared_role(named("manager").id)),
    };
    let (user, from) =
        if to_themselves { (me, named("manager")) } else { (other, named("reader")) };
    let rules = Rules { model: &model, level: model.level(Level::Org).unwrap(), is_tenant: true };
    match rules.check(&by, Change::SetRole { user, from, to: named(role) }, 1) {
        Ok(()) => None,
        Err(Refusal::Escalation(_, permission)) => Some(model.permission(permission).name.clone()),
        Err(other) => panic!("{other:?}"),
    }
}

#[test]
fn a_lower_rank_is_no_way_to_a_permission_that_one_lacks() {
    for to_themselves in [false, true] {
        assert_eq!(lacking("biller", to_themselves).as_deref(), Some("pay"));
        assert_eq!(lacking("eraser", to_themselves).as_deref(), Some("erase"));
        assert_eq!(lacking("roamer", to_themselves).as_deref(), Some("read"));
        assert_eq!(lacking("reader", to_themselves), None);
    }
}
