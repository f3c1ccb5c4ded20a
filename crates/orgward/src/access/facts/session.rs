//! Loads how a session's user signed in.

use orgward_core::ids::{SessionId, SpaceId};
use orgward_core::session::{SessionFacts, SsoSession};

use crate::platform::db::{Reader, params};
use crate::platform::error::Result;

pub(in crate::access) async fn load_session(
    conn: &Reader,
    id: SessionId,
) -> Result<Option<SessionFacts>> {
    type Sso = (Option<SpaceId>, Option<String>, Option<bool>);
    let select = "SELECT user_id, passed_totp, created_at, sso_tenant_id, sso_reach, sso_confirmed
        FROM sessions WHERE id = $1";
    let row: Option<(_, _, _, Sso)> = conn.first(select, params![id]).await?;
    Ok(row.map(|(user, passed_totp, created_at, (tenant, max_role, confirmed))| {
        let sso = tenant.map(|tenant| SsoSession {
            tenant,
            max_role: max_role.unwrap_or_default(),
            confirmed: confirmed == Some(true),
        });
        SessionFacts { id, user, passed_totp, created_at, sso }
    }))
}
