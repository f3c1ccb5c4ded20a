//! An installation that runs a preset by name upgrades with no flag, and no role gains a permission
//! by accident.

use orgward_core::model::{Level, Model, presets};

use super::releases;
use crate::support::*;

/// The permissions that roles have gained on purpose. docs/operations/upgrading.md lists them.
const GAINS: [&str; 5] = [
    "org-wide: org admin gateway:run",
    "org-wide: org owner gateway:run",
    "org-wide: project admin gateway:run",
    "org-wide: project owner gateway:run",
    "workspace: org user secrets:use",
];

/// Returns the name and the text of each preset of each release.
fn released() -> Vec<(String, String)> {
    let files =
        releases().into_iter().flat_map(|release| release.join("presets").read_dir().unwrap());
    let named = files.map(|file| {
        let path = file.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        (name, std::fs::read_to_string(path).unwrap())
    });
    named.collect()
}

#[test]
fn no_role_of_a_preset_gains_an_unlisted_permission() {
    let mut gains = std::collections::BTreeSet::new();
    for (name, then) in released() {
        let [then, now] = [&then, presets::named(&name).unwrap().source].map(Model::parse);
        let (then, now) = (then.unwrap(), now.unwrap());
        for old in Level::ALL.into_iter().flat_map(|level| then.roles(level)) {
            let new = now.role_named(old.level, &old.name).unwrap();
            assert_eq!((new.rank, new.in_projects), (old.rank, old.in_projects), "{name}");
            for (was, is) in [(old.permissions, new.permissions), (old.own, new.own)] {
                let gained = now.names(is).filter(|held| then.names(was).all(|had| had != *held));
                gains.extend(
                    gained.map(|held| format!("{name}: {} {} {held}", old.level, old.name)),
                );
            }
        }
    }
    assert_eq!(Vec::from_iter(gains), GAINS);
}

#[test]
fn a_preset_takes_over_from_its_earlier_text_with_no_flag() {
    for (name, then) in released() {
        let mut app = TestApp::with_model(&then);
        let has_orgs = Model::parse(&then).unwrap().level(Level::Org).is_some();
        let tenant = if has_orgs { ACME } else { WEB };
        app.tenant(tenant, "olga");
        if is_on_postgres() {
            let beside = app.another_server(&name).unwrap();
            let is_changed = then != presets::named(&name).unwrap().source;
            assert_eq!(app.backend.get("/readyz").status, if is_changed { 503 } else { 200 });
            app.block_on(beside.stop());
        }
        app.restart(&name).unwrap();
        assert!(app.backend.allows("olga", "members:invite", tenant), "{name}");
    }
}
