//! Look-alikes of real exports, which are kept outside the project.

use super::{account, outcomes, rows};
use crate::support::*;

const OLD_PASSWORD: &str = "correct horse battery 41";

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(interop_data().join("exports").join(name)).unwrap()
}

#[test]
#[ignore = "needs ORGWARD_INTEROP_DATA"]
fn the_sample_exports_import_as_they_are() {
    let uuid = "0000-4000-8000-00000000000";
    // The name, id and verified mark of Mira and of Tomás, and whether Mira has a password.
    let expected = [
        (
            "auth0-export.csv",
            "Mira Holt auth0|64f0aa01 true",
            "Tomás Vega google-oauth2|1029384756 true",
            false,
        ),
        ("auth0-hashes.ndjson", "null auth0|64f0aa00 true", "null auth0|64f0aa01 true", true),
        ("clerk-export.csv", "Mira Holt user_2aaa true", "Tomás Vega user_2bbb true", true),
        ("django-dumpdata.json", "Mira Holt 1 false", "", true),
        ("entra-users.csv", "Mira Holt null false", "Tomás Vega null false", false),
        ("firebase-export.json", "Mira Holt Xk3a1 true", "Tomás Vega Xk3a2 true", false),
        ("keycloak-users.json", "Mira Holt 5d0c0000-#1 false", "", false),
        ("sql-null-words.csv", "null null false", "null u-2 false", true),
        (
            "supabase-auth-users.csv",
            "Mira Holt 7b1c0000-#1 true",
            "Tomás Vega 7b1c0000-#2 true",
            true,
        ),
    ];
    for (name, mira, tomas, has_password) in expected {
        let app = TestApp::new();
        app.acme();
        let done =
            outcomes(app.backend.import(&format!("{ACME}?default_role=member"), sample(name)));
        let mut team = vec!["olga=owner".to_owned()];
        for (person, stored) in [("mira.holt", mira), ("tomas.vega", tomas)] {
            if !stored.is_empty() {
                let fields = ["display_name", "external_id", "email_verified"];
                assert_eq!(account(&app, person, &fields), stored.replace('#', uuid), "{name}");
                team.push(format!("{person}=member"));
            }
        }
        team.extend((name == "sql-null-words.csv").then(|| "ines.roth=member".to_owned()));
        assert_eq!((app.team(ACME), done.contains("error")), (team, false), "{name}");
        assert_eq!(app.login("mira.holt", OLD_PASSWORD).status == 200, has_password, "{name}");
    }
}

#[test]
#[ignore = "needs ORGWARD_INTEROP_DATA"]
fn the_sample_exports_of_auth0_import_in_either_order() {
    let [profiles, hashes] = ["auth0-export.csv", "auth0-hashes.ndjson"].map(sample);
    for files in [[&profiles, &hashes], [&hashes, &profiles]] {
        let app = TestApp::new();
        let done = files.map(|file| rows(app.backend.import("/v1", file), &["outcome"]));
        assert_eq!(done, [["added", "added"], ["updated", "updated"]]);
        assert_eq!(account(&app, "tomas.vega", &["display_name"]), "Tomás Vega");
        app.login("mira.holt", OLD_PASSWORD).ok();
    }
}
