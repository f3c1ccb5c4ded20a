//! Finds in the audit logs who was removed before removals had a table.

use orgward_core::chain::Digest;
use orgward_core::ids::{SpaceId, parse_uuid};
use uuid::Uuid;

use crate::db::{Writer, params};
use crate::error::Result;
use crate::fields::normal_address;

/// How the table `removals` names an address.
pub fn address_key(space: SpaceId, email: &str) -> Digest {
    Digest::of(format!("{space}/{}", normal_address(email)))
}

/// Leaves out those who left by themselves, are members again, or have no account any more.
pub(super) async fn fill(conn: &Writer) -> Result<()> {
    let select = "SELECT DISTINCT e.space_id, e.resource_id, e.actor_id FROM audit_entries e
        JOIN spaces s ON s.id = e.space_id WHERE e.event = 'membership.removed' AND e.success";
    let found: Vec<(SpaceId, String, Option<Uuid>)> = conn
        .all_with(select, params![], |row| {
            Ok((row.get("space_id")?, row.get("resource_id")?, row.get("actor_id")?))
        })
        .await?;
    for (space, user, actor) in found {
        let Some(user) = parse_uuid(&user).filter(|user| Some(*user) != actor) else { continue };
        let select = "SELECT email FROM users WHERE id = $2
            AND NOT EXISTS (SELECT 1 FROM memberships WHERE space_id = $1 AND user_id = $2)";
        if let Some(email) = conn.first::<String>(select, params![space, user]).await? {
            let insert =
                "INSERT INTO removals (space_id, address_sha256, user_id) VALUES ($1, $2, $3)";
            conn.execute(insert, params![space, address_key(space, &email), user]).await?;
        }
    }
    Ok(())
}
