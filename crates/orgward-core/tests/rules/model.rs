use orgward_core::action::Action;
use orgward_core::model::{Builtin, Level, Model};

const OWNER: &str = "[org.roles.owner]\nrank = 9\npermissions = [\"*\"]\n";

#[test]
fn one_level_with_one_role_is_a_model() {
    let model = Model::parse("\u{feff}[project.roles.user]\r\nrank = 1\r\n").unwrap();
    assert!(model.level(Level::Org).is_none());
    assert!(model.role_named(Level::Project, "user").unwrap().permissions.is_empty());
    assert_eq!((model.key_prefix.as_str(), model.risk_tiers.len()), ("ow", 4));
}

#[test]
fn extends_and_includes_are_transitive() {
    let model = Model::parse(
        r#"
        permissions = { a = {}, b = { includes = ["a"] }, c = { includes = ["b"] }, d = {} }
        [org.roles]
        top = { rank = 3, extends = ["middle"], permissions = ["d"] }
        middle = { rank = 2, extends = ["low"] }
        low = { rank = 1, permissions = ["c"], own = ["d"], in_projects = "viewer" }
        [project.roles.viewer]
        rank = 1
        "#,
    )
    .unwrap();
    let held = |name| {
        let role = model.role_named(Level::Org, name).unwrap();
        assert!(role.in_projects.is_some());
        [role.permissions, role.own].map(|set| model.names(set).collect::<String>())
    };
    assert_eq!(held("middle"), ["abc", "d"]);
    assert_eq!(held("top"), ["abcd", ""]);
}

#[test]
fn each_mistake_is_shown_with_its_line_and_a_fix() {
    let mistakes = [
        "[signup]\nopne = true",
        "[org]\nmanage = \"bellow\"",
        "[org]\ntransfer_to = \"onwer\"",
        "[org]\ndirect_members = false",
        "[org.roles.a]\nrank = 1\npermissions = [\"members:raed\", \"tasks:read\"]",
        "[org.roles.a]\nrank = 9",
        "[org.roles.a]\nrank = \"1\"",
        "[org.roles.a]\npermissions = []",
        "[org.roles.a]\nrank = 1\nextends = [\"b\"]\n[org.roles.b]\nrank = 2\nextends = [\"a\"]",
        "[org.roles.a]\nrank = 1\nin_projects = \"viewer\"",
        "[permissions.a]\nincludes = [\"a\"]",
        "[permissions.\"members:read\"]",
        "[permissions.\"read all\"]",
        "default_plan = \"fre\"\n[plans.free]",
        "[plans.free]\nquotas = { burst = 5 }\nceilings = { burst = 4 }",
        "[invitations]\nexpire_after = \"1 week\"",
        "key_prefix = \"owsys\"",
        "[[routes]]\nmethod = \"PSOT\"\npath = \"/{project}/x\"\npermission = \"keys:read\"",
        "[audit.names]\n\"membership.add\" = \"added\"\n\"space.created\" = \"space.deleted\"",
        "[org",
    ];
    let shown = mistakes
        .map(|text| Model::parse(&format!("{text}\n{OWNER}")).unwrap_err().render("roles.toml"));
    insta::assert_snapshot!("mistakes", shown.join("\n\n"));
}

#[test]
fn an_empty_file_and_an_oversized_model_are_refused() {
    assert!(Model::parse("").unwrap_err().to_string().contains("the model has no roles"));
    let declare =
        |count| (0..count).map(|n| format!("[permissions.p{n}]\n")).collect::<String>() + OWNER;
    assert!(Model::parse(&declare(993)).is_ok());
    assert!(Model::parse(&declare(994)).unwrap_err().to_string().contains("too many permissions"));
}

#[test]
fn no_damage_to_a_file_panics() {
    for preset in orgward_core::model::presets::ALL {
        let lines: Vec<_> = preset.source.lines().collect();
        for at in 0..lines.len() {
            let half = &lines[at][..lines[at].len() / 2];
            for replacement in ["", half, "é\u{0}=", lines[(at * 7) % lines.len()]] {
                let text = [&lines[..at], &[replacement], &lines[at + 1..]].concat().join("\n");
                if let Err(error) = Model::parse(&text) {
                    assert!(error.to_string().contains("--> model:"), "{error}");
                }
            }
        }
    }
}

#[test]
fn a_permission_with_a_level_is_held_at_that_level_alone() {
    let model = |more: &str| {
        let text = r#"
            permissions.invite = { level = "org", includes = ["members:invite"] }
            permissions.deploy = { level = "project" }
            permissions.both = { includes = ["invite", "deploy"] }
            org.roles.admin = { rank = 1, permissions = ["both"] }
            project.roles.admin = { rank = 1, permissions = ["both"] }"#;
        Model::parse(&format!("{text}\n{more}"))
    };
    let valid = model("").unwrap();
    let held = Level::ALL.map(|level| {
        Vec::from_iter(valid.names(valid.role_named(level, "admin").unwrap().permissions))
    });
    assert_eq!(held, [&["members:invite", "invite", "both"][..], &["deploy", "both"]]);

    for misplaced in [
        "project.roles.low = { rank = 0, own = ['invite'] }",
        "routes = [{ method = 'GET', path = '/{org}/{project}', permission = 'invite' }]",
    ] {
        assert!(model(misplaced).unwrap_err().to_string().contains("only at the org level"));
    }
    let lacking = Model::parse(&format!("permissions.a.level = 'project'\n{OWNER}")).unwrap_err();
    assert!(lacking.to_string().contains("no project level"));
}

#[test]
fn an_optional_permission_is_built_in_only_where_its_feature_is_on() {
    let builtin = |text: &str| {
        let model = Model::parse(&format!("{text}\n{OWNER}")).unwrap();
        let id = model.permission_named("gateway:run")?;
        assert!(model.role_named(Level::Org, "owner").unwrap().permissions.contains(id));
        Some(id.builtin())
    };
    assert_eq!(builtin(""), None);
    assert_eq!(builtin("[permissions.'gateway:run']"), Some(None));
    assert_eq!(builtin("gateway_keys = true"), Some(Some(Builtin::GatewayRun)));

    let most = (0..993).map(|n| format!("[permissions.p{n}]\n")).collect::<String>();
    assert!(builtin(&format!("gateway_keys = true\n{most}")).is_some());
    let unknown = Model::parse("org.roles.a = { rank = 1, permissions = ['gateway:run'] }");
    assert!(unknown.unwrap_err().render("roles.toml").contains("gateway_keys = true"));
}

#[test]
fn a_models_name_for_an_action_stays_valid_when_a_later_action_has_it() {
    let renamed = |to| Model::parse(&format!("audit.names.'space.updated' = '{to}'\n{OWNER}"));
    assert!(renamed("billing.plan_requested").is_ok() && renamed("billing.updated").is_err());
    assert_eq!(Action::ALL.iter().filter(|action| action.is_of_first_release()).count(), 111);
}

#[test]
fn only_the_first_of_very_many_mistakes_are_worked_out() {
    let declared: String = (0..993).map(|n| format!("[permissions.'thing{n}:read']\n")).collect();
    let misspelt: String = (0..993).map(|n| format!("'thing{n}:raed',")).collect();
    let role = |n| format!("[org.roles.r{n}]\nrank = {n}\npermissions = [{misspelt}]\n");
    let error = Model::parse(&(declared + &(0..3).map(role).collect::<String>())).unwrap_err();
    assert_eq!(error.mistakes.len(), 20);
    assert!(error.mistakes[0].help.as_ref().unwrap().starts_with("did you mean `thing0:read`?"));
    assert!(error.to_string().ends_with("2959 more mistakes are not shown"));
}

#[test]
fn a_name_is_guessed_only_when_it_is_close_and_a_pattern_is_called_one() {
    let help = |text: &str| {
        let mut error = Model::parse(&format!("{text}\n{OWNER}")).unwrap_err();
        error.mistakes.remove(0).help.unwrap()
    };
    let granting = |name| help(&format!("[org.roles.a]\nrank = 1\npermissions = ['{name}']"));
    assert!(granting("agents:*").starts_with("there are no patterns"), "{}", granting("agents:*"));
    assert!(granting("tasks:read").starts_with("declare it"));
    assert!(granting("member:read").starts_with("did you mean `members:read`?"));
    assert!(help("[plans.free]\nfeatures = []").starts_with("expected one of"));
    assert_eq!(help("[plans.free]\nseat = 1"), "did you mean `seats`?");
}
