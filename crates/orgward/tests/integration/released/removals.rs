//! Someone whom the first release removed can't join by a link after the upgrade.

use super::addresses::upgraded;
use super::releases;
use crate::support::*;

/// The release's audit log has one removal, of a user who was then deleted. This puts them back.
fn assert_is_barred(postgres: Option<&Postgres>, removed_user: &str) {
    let insert = format!(
        "INSERT INTO users (id, email, email_verified, external_id, status, system_role, made_by_backend, search_text, created_at, updated_at)
         VALUES (ID({removed_user}), 'rex@example.com', TRUE, 'rex', 'active', 'user', TRUE, 'rex', 0, 0)"
    );
    let app = upgraded(postgres, vec![insert]);
    let link = app.backend.post(format!("{ACME}/invite-links"), json!({})).created();
    let joined = app.acting("rex").post("/v1/invite-links/accept", json!({"token": link["token"]}));
    joined.problem(403, "was_removed");
}

#[test]
fn an_earlier_removal_is_found_on_sqlite() {
    assert_is_barred(None, "01b8dac5b47b714fad736d4171bba8bc");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_earlier_removal_is_found_on_postgres() {
    let release = releases().into_iter().find(|folder| folder.ends_with("0.1.0")).unwrap();
    assert_is_barred(
        Some(&Postgres::from_dump(&release.join("postgres.sql"))),
        "01b8dac5b47b714fad736d4171bba8bc",
    );
}
