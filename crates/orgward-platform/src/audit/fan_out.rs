//! Queues an audit entry for the webhooks that subscribe to it, in the entry's own transaction.

use orgward_core::chain::Entry;
use orgward_core::events::{REFUSED_SUFFIX, matches};
use uuid::Uuid;

use crate::clock::Clock;
use crate::db::{Json, Writer, params};
use crate::error::Result;

/// Returns whether any webhook subscribes to the entry. A delivery's body is built when it is sent,
/// so the queue holds no personal data to erase.
pub async fn queue(conn: &Writer, clock: &Clock, entry: &Entry) -> Result<bool> {
    let select = "SELECT id, events, include_refused FROM webhooks
        WHERE space_id IS NULL OR space_id = $1 OR space_id = $2";
    let mut webhooks: Vec<(Uuid, Json<Vec<String>>, bool)> = conn
        .all_with(select, params![entry.chain, entry.space_id], |row| {
            Ok((row.get("id")?, row.get("events")?, row.get("include_refused")?))
        })
        .await?;
    webhooks.retain(|(_, Json(patterns), include_refused)| {
        let wants =
            |pattern: &String| matches(pattern, &entry.action) || matches(pattern, &entry.event);
        (entry.success || *include_refused) && patterns.iter().any(wants)
    });
    // A receiver that acts on `membership.added` must never mistake a refused attempt for a change.
    let kind = format!("{}{}", entry.action, if entry.success { "" } else { REFUSED_SUFFIX });
    for (webhook, ..) in &webhooks {
        let insert = "INSERT INTO webhook_deliveries
                (webhook_id, id, chain_id, seq, event_id, event_type, status, attempts, next_attempt_at, created_at)
            VALUES ($1, $2, $3, $4, $5, $6, 'pending', 0, 0, $7)";
        let values = params![
            webhook,
            clock.new_id(),
            entry.chain,
            entry.seq,
            entry.id,
            kind,
            entry.created_at
        ];
        conn.execute(insert, values).await?;
    }
    Ok(!webhooks.is_empty())
}
