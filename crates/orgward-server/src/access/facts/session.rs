//! Loads a session's facts: who the user is, and how they signed in.

use orgward_core::ids::SessionId;
use orgward_core::session::{SessionFacts, SsoSession};
use orgward_platform::db::{Reader, params};
use orgward_platform::error::Result;

pub(in crate::access) async fn load_session(
    conn: &Reader,
    id: SessionId,
) -> Result<Option<SessionFacts>> {
    let select = "SELECT user_id, method, passed_totp, verified_passkey, created_at,
        sso_tenant_id, sso_reach, sso_confirmed
                  FROM sessions WHERE id = $1";
    conn.first_with(select, params![id], |row| {
        let sso = match row.get("sso_tenant_id")? {
            Some(tenant) => Some(SsoSession {
                tenant,
                max_role: row.get::<Option<_>>("sso_reach")?.unwrap_or_default(),
                confirmed: row.get::<Option<_>>("sso_confirmed")? == Some(true),
            }),
            None => None,
        };
        Ok(SessionFacts {
            id,
            user: row.get("user_id")?,
            factors: row.nested()?,
            created_at: row.get("created_at")?,
            sso,
        })
    })
    .await
}
