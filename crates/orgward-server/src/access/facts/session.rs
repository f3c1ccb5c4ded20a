//! Loads a session's facts: who the user is, and how they signed in.

use orgward_core::ids::SessionId;
use orgward_core::session::{SessionFacts, SsoSession};
use orgward_platform::db::{Reader, Row, params};
use orgward_platform::error::Result;

pub(in crate::access) async fn load_session(
    conn: &Reader,
    id: SessionId,
) -> Result<Option<SessionFacts>> {
    let select = "SELECT user_id, method, passed_totp, verified_passkey, created_at,
        sso_tenant_id, sso_reach, sso_confirmed,
        EXISTS (SELECT 1 FROM session_activity WHERE session_id = $1) AS has_activity
        FROM sessions WHERE id = $1";
    let found = conn.first_with(select, params![id], |row| {
        let session = SessionFacts {
            id,
            user: row.get("user_id")?,
            factors: row.nested()?,
            created_at: row.get("created_at")?,
            sso: sso_in(row)?,
            activity: Box::default(),
        };
        Ok((session, row.get::<bool>("has_activity")?))
    });
    let Some((mut session, has_activity)) = found.await? else { return Ok(None) };
    if has_activity {
        let select =
            "SELECT tenant_id, active_at FROM session_activity WHERE session_id = $1 ORDER BY 1";
        let rows = conn.all_with(select, params![id], |row| {
            Ok((row.get("tenant_id")?, row.get("active_at")?))
        });
        session.activity = rows.await?.into();
    }
    Ok(Some(session))
}

pub(in crate::access) fn sso_in(row: &mut Row) -> Result<Option<SsoSession>> {
    Ok(match row.get("sso_tenant_id")? {
        Some(tenant) => Some(SsoSession {
            tenant,
            max_role: row.get::<Option<_>>("sso_reach")?.unwrap_or_default(),
            confirmed: row.get::<Option<_>>("sso_confirmed")? == Some(true),
        }),
        None => None,
    })
}
