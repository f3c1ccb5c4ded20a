//! The spaces and users that audit entries refer to by id. A caller who may read the entries may
//! also see these names.

use orgward_core::ids::{UserId, parse_uuid};
use orgward_platform::error::Result;
use serde_json::Value;

use super::{AuditEntry, LogAccess};
use crate::access::AuthContext;
use crate::access::requirement::AuditRead;
use crate::features::spaces::Space;
use crate::features::users::User;
use crate::features::{spaces, users};

/// The fields of an entry's `changes` that hold a user's id.
pub const USER_FIELDS: [&str; 5] = ["created_by", "invited_by", "owner", "requested_by", "user_id"];

pub fn user_in(value: &Value) -> Option<UserId> {
    value.as_str().and_then(parse_uuid).map(UserId)
}

/// The spaces in which the entries happened, if they still exist.
pub async fn spaces(
    auth: &AuthContext,
    log: &LogAccess<AuditRead>,
    entries: &[AuditEntry],
) -> Result<Vec<Space>> {
    let ids: Vec<_> = entries.iter().filter_map(|entry| entry.space_id).collect();
    let mut found = spaces::find_all(auth.readers(), &ids).await?;
    found.retain(|space| {
        log.tenant().is_none_or(|tenant| space.org_id.unwrap_or(space.id) == tenant)
    });
    Ok(found)
}

/// The users named in the `changes` of entries from one log. For a tenant's log, users who have
/// left the tenant are omitted.
pub async fn users(
    auth: &AuthContext,
    log: &LogAccess<AuditRead>,
    entries: &[AuditEntry],
) -> Result<Vec<User>> {
    let sides = entries
        .iter()
        .flat_map(|entry| [&entry.changes, &entry.changes["before"], &entry.changes["after"]]);
    let mut ids: Vec<_> =
        sides.flat_map(|side| USER_FIELDS.map(|field| user_in(&side[field]))).flatten().collect();
    ids.sort_unstable();
    ids.dedup();
    users::find_all(auth.readers(), &ids, log.tenant()).await
}
