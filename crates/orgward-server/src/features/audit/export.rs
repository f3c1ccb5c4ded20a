//! Exports an audit log as a file, streamed a page at a time.

use futures_util::stream::{self, StreamExt};
use orgward_core::chain::line_of;
use orgward_core::ids::ChainId;
use orgward_platform::audit::{EntryFilter, Recorded, Walk};
use orgward_platform::download::{CSV, Download, JSON_LINES, csv};
use orgward_platform::error::Result;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{AuditEntry, AuditFilter, LogAccess};
use crate::access::AuthContext;
use crate::access::requirement::AuditExport;

const COLUMNS: [&str; 21] = [
    "seq",
    "created_at",
    "action",
    "success",
    "actor_type",
    "actor_id",
    "actor_email",
    "actor_name",
    "actor_via",
    "actor_platform_admin",
    "resource_type",
    "resource_id",
    "resource_email",
    "resource_name",
    "changes",
    "error_message",
    "ip_address",
    "user_agent",
    "space_id",
    "event",
    "id",
];

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ExportFormat {
    #[default]
    Jsonl,
    Csv,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// A whole chain in the form that is hashed, followed by its signed head.
    Verifiable,
    /// Entries in the form that the list route returns.
    Excerpt,
    Csv,
}

pub async fn export(
    auth: &AuthContext,
    log: LogAccess<AuditExport>,
    format: ExportFormat,
    filter: AuditFilter,
) -> Result<Download> {
    log.count_long_read(auth).await?;
    let filter = log.narrowed(auth, filter).await?;
    let shape = match format {
        ExportFormat::Csv => Shape::Csv,
        ExportFormat::Jsonl if filter == EntryFilter::whole(log.chain) => Shape::Verifiable,
        ExportFormat::Jsonl => Shape::Excerpt,
    };
    let walk = Walk::start(auth.readers(), &auth.app().keyring, filter).await?;
    let chunks = stream::try_unfold((auth.clone(), Some(walk)), move |(auth, walk)| async move {
        let Some(walk) = walk else { return Ok(None) };
        let next = next_chunk(&auth, walk, shape).await;
        let (chunk, walk) =
            next.inspect_err(|error| tracing::error!(%error, "an export broke off"))?;
        Ok(Some((chunk, (auth, walk))))
    });

    let whose = match (log.project, log.chain) {
        (Some(project), _) => project.to_string(),
        (None, ChainId::SYSTEM) => "system".to_owned(),
        (None, tenant) => tenant.to_string(),
    };
    let (name, chunks) =
        (format!("audit-{whose}-{}", auth.app().now().format("%Y-%m-%d")), chunks.boxed());
    Ok(match format {
        ExportFormat::Jsonl => Download { name: name + ".jsonl", media_type: JSON_LINES, chunks },
        ExportFormat::Csv => {
            Download { name: name + ".csv", media_type: CSV, chunks }.after(csv([COLUMNS])?)
        }
    })
}

/// Returns the next chunk, and the walk to continue with unless this is the last chunk.
async fn next_chunk(
    auth: &AuthContext,
    mut walk: Walk,
    shape: Shape,
) -> Result<(Vec<u8>, Option<Walk>)> {
    let (keyring, now) = (&auth.app().keyring, auth.app().now());
    let Some(page) = walk.next_page(auth.readers(), keyring).await? else {
        let head = walk.end.head.filter(|_| shape == Shape::Verifiable);
        return Ok((lines(head.map(|head| keyring.signers.renew(head, now)).transpose()?)?, None));
    };
    let listed =
        |page: Vec<Recorded>| page.into_iter().map(|recorded| AuditEntry::from(recorded.entry));
    let chunk = match shape {
        Shape::Verifiable => {
            lines(page.iter().map(|Recorded { entry, hash }| line_of(entry, *hash)))?
        }
        Shape::Excerpt => lines(listed(page))?,
        Shape::Csv => csv(listed(page).map(row))?,
    };
    Ok((chunk, Some(walk)))
}

fn lines(items: impl IntoIterator<Item = impl Serialize>) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    for item in items {
        serde_json::to_writer(&mut text, &item)?;
        text.push(b'\n');
    }
    Ok(text)
}

fn row(entry: AuditEntry) -> [String; COLUMNS.len()] {
    let AuditEntry { actor, resource, changes, .. } = entry;
    let cells = [
        Some(entry.seq.to_string()),
        Some(entry.created_at.to_string()),
        Some(entry.action),
        Some(entry.success.to_string()),
        Some(actor.party.kind),
        actor.party.id,
        actor.party.email,
        actor.party.name,
        actor.via.and_then(|key| key.name),
        Some(actor.platform_admin.to_string()),
        Some(resource.kind),
        resource.id,
        resource.email,
        resource.name,
        (!changes.is_null()).then(|| changes.to_string()),
        entry.error_message,
        entry.ip_address,
        entry.user_agent,
        entry.space_id.map(|id| id.to_string()),
        Some(entry.event),
        Some(entry.id.to_string()),
    ];
    cells.map(Option::unwrap_or_default)
}
