//! The model file, the restrictions of an API key, and the matching of the model's routes.

use std::fmt::{Debug, Display};
use std::str::FromStr;
use std::sync::LazyLock;

use orgward_core::keys::IpRange;
use orgward_core::model::{Model, presets};
use orgward_core::routes;
use orgward_core::time::{Duration, Timestamp};
use percent_encoding::percent_decode_str;

use crate::{Target, bytes_of};

const ROUTED: &str = r#"
    routes = [
      { method = "GET", path = "/p/{project}/{item}", permission = "keys:read" },
      { method = "GET", path = "/p/{project}/admin", permission = "keys:manage" },
      { method = "GET", path = "/", permission = "members:read" },
    ]
    project.roles.owner = { rank = 1 }"#;

pub const MODEL: Target = Target {
    name: "model",
    seeds: || {
        presets::ALL.iter().map(|preset| preset.source).chain([ROUTED]).map(Vec::from).collect()
    },
    check: |input| match Model::parse(&String::from_utf8_lossy(input)) {
        Ok(model) => {
            assert!(!model.levels().is_empty());
            for level in model.levels() {
                let ranks: Vec<_> = model.roles(level.level).map(|role| role.rank).collect();
                assert!(ranks.is_sorted_by(|lower, higher| lower < higher));
                assert_eq!(ranks.last(), Some(&model.role(level.top_role()).rank));
                for role in model.roles(level.level) {
                    let names: Vec<_> = model.names(role.permissions).collect();
                    assert_eq!(
                        model.expand(&names),
                        role.permissions,
                        "a bundle is held without its parts"
                    );
                }
            }
            true
        }
        Err(error) => {
            assert!(error.render("roles.toml").contains("roles.toml"));
            false
        }
    },
};

/// The parsed fields of a key: its lists, expiry and grace period. The secret is only ever hashed,
/// so it needs no target.
pub const KEY_FIELDS: Target = Target {
    name: "key-fields",
    seeds: || {
        bytes_of(&[
            "203.0.113.9",
            "10.0.0.0/8",
            "2001:db8::/32",
            "::ffff:10.1.2.3/104",
            "90s",
            "72h",
            "30d",
            "2030-01-01T00:00:00.123456Z",
            "2030-06-30T23:59:59+02:00",
        ])
    },
    check: |input| {
        let text = String::from_utf8_lossy(input);
        if let Ok(range) = text.parse::<IpRange>() {
            let first = range.to_string().split('/').next().unwrap().parse().unwrap();
            assert!(range.contains(first), "{range}");
        }
        reads_back::<IpRange>(&text)
            | reads_back::<Duration>(&text)
            | reads_back::<Timestamp>(&text)
    },
};

fn reads_back<T: FromStr + Display + Debug + PartialEq>(text: &str) -> bool {
    text.parse::<T>()
        .inspect(|value| assert_eq!(value.to_string().parse().ok().as_ref(), Some(value)))
        .is_ok()
}

/// The route that matches must be the route that a lenient server would serve. Such a server
/// normalizes paths as browsers do, decodes them before routing, and ignores case.
pub const ROUTES: Target = Target {
    name: "routes",
    seeds: || {
        bytes_of(&[
            "/",
            "/p/web/admin",
            "/p/web/7.json?next=/../admin;x",
            "/p/auth0%7C1/admin",
            "/p/a/%C3%A9",
        ])
    },
    check: |input| {
        static MODEL: LazyLock<Model> = LazyLock::new(|| Model::parse(ROUTED).unwrap());
        let uri = String::from_utf8_lossy(input);
        let Ok(matched) = routes::find(&MODEL, "GET", &uri) else { return false };
        let normal = url::Url::parse(&format!("http://app{uri}")).unwrap();
        let path = percent_decode_str(normal.path()).decode_utf8().unwrap();
        let served = match path.split('/').collect::<Vec<_>>()[..] {
            ["", ""] => ("/", None),
            ["", "p", project, item] if item.eq_ignore_ascii_case("admin") => {
                ("/p/{project}/admin", Some(project))
            }
            ["", "p", project, _] => ("/p/{project}/{item}", Some(project)),
            _ => panic!("{path} is no route"),
        };
        assert_eq!((&*matched.route.path, matched.project.as_deref()), served);
        true
    },
};
