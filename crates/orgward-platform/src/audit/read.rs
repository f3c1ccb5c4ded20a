//! Reads and decrypts audit entries.

use std::ops::RangeInclusive;

use orgward_core::action::Action;
use orgward_core::chain::{Actor, Details, Digest, Entry, Person, Resource};
use orgward_core::ids::{ChainId, SpaceId};
use orgward_core::time::Timestamp;
use serde::de::DeserializeOwned;
use serde_json::Value;
use uuid::Uuid;

use super::{SealedChanges, SealedPerson};
use crate::db::{FromRow, Reader, Row, Select, ToSql, from_row, params};
use crate::error::Result;
use crate::keyring::{Keyring, context};
use crate::paging::{List, Paging};

/// A page ends early once its entries' changes take this much memory.
const MAX_PAGE_BYTES: usize = 8 << 20;

const ENTRIES: &str = "SELECT format, chain_id, seq, id, prev_hash, created_at, action, event,
        space_id, actor_type, actor_id, actor_via, actor_platform_admin, resource_type, resource_id,
        success, error_message, sealed, hash
    FROM audit_entries";

from_row!(Actor, |row| {
    kind: row.get("actor_type")?,
    id: row.get("actor_id")?,
    via: row.get("actor_via")?,
    platform_admin: row.get("actor_platform_admin")?,
});
from_row!(Resource, |row| { kind: row.get("resource_type")?, id: row.get("resource_id")? });

/// An entry before its changes are decrypted and its people are read.
struct Stored {
    entry: Entry,
    sealed: Vec<u8>,
    hash: Digest,
}

impl FromRow for Stored {
    fn from_row(row: &mut Row) -> Result<Stored> {
        let entry = Entry {
            v: row.get("format")?,
            chain: row.get("chain_id")?,
            seq: row.get("seq")?,
            id: row.get("id")?,
            prev: row.get("prev_hash")?,
            created_at: row.get("created_at")?,
            action: row.get("action")?,
            event: row.get("event")?,
            space_id: row.get("space_id")?,
            actor: row.nested()?,
            resource: row.nested()?,
            success: row.get("success")?,
            error_message: row.get("error_message")?,
            changes: Value::Null,
            salt: String::new(),
            people: Vec::new(),
        };
        Ok(Stored { entry, sealed: row.get("sealed")?, hash: row.get("hash")? })
    }
}

struct StoredPerson {
    seq: i64,
    id: Uuid,
    digest: Digest,
    sealed: Option<Vec<u8>>,
    ip_address: Option<String>,
    user_agent: Option<String>,
}

from_row!(StoredPerson, |row| {
    seq,
    id: row.get("person_id")?,
    digest, sealed, ip_address, user_agent,
});

/// An entry, and the hash that is stored with it.
pub struct Recorded {
    pub entry: Entry,
    pub hash: Digest,
}

#[derive(PartialEq)]
pub struct EntryFilter {
    pub chain: ChainId,
    pub space: Option<SpaceId>,
    /// An action's name, either the model's or the built-in one.
    pub action: Option<String>,
    /// Matches any of these actions. An empty list matches every entry.
    pub events: &'static [Action],
    /// Matches any of these actors.
    pub actors: Option<Vec<Uuid>>,
    pub success: Option<bool>,
    pub since: Option<Timestamp>,
    pub until: Option<Timestamp>,
}

impl EntryFilter {
    pub fn whole(chain: ChainId) -> EntryFilter {
        EntryFilter {
            chain,
            space: None,
            action: None,
            events: &[],
            actors: None,
            success: None,
            since: None,
            until: None,
        }
    }

    fn select(&self) -> Select {
        // Each of the two conditions has its own database index.
        let is_builtin = self.action.as_deref().and_then(Action::named).is_some();
        let by_name = if is_builtin { "event = ?" } else { "action = ? AND action <> event" };
        let select = Select::new(ENTRIES, params![])
            .filter("chain_id = ?", params![self.chain])
            .filter_by("space_id = ?", self.space)
            .filter_by(by_name, self.action.as_ref())
            .filter_by("success = ?", self.success)
            .filter_by("created_at >= ?", self.since)
            .filter_by("created_at < ?", self.until);
        let select = match &self.actors {
            Some(ids) => {
                let condition = format!("actor_id IN ({})", Select::placeholders(ids.len()));
                select.filter(&condition, ids.iter().map(ToSql::to_sql).collect())
            }
            None => select,
        };
        if self.events.is_empty() {
            return select;
        }
        // `|| ''` stops the database from using the index on `event`. With that index, each page
        // would sort all the remaining entries.
        let condition = format!("event || '' IN ({})", Select::placeholders(self.events.len()));
        select.filter(&condition, self.events.iter().map(|event| event.name().to_sql()).collect())
    }
}

pub async fn newest_first(
    conn: &Reader,
    keyring: &Keyring,
    filter: EntryFilter,
    paging: &Paging,
) -> Result<List<Entry>> {
    let select = filter.select().filter_by("seq < ?", paging.after::<i64>()?);
    let stored = select.fetch(conn, "seq DESC", u32::from(paging.limit) + 1).await?;
    let count = stored.len();
    let found = complete(conn, keyring, filter.chain, stored, MAX_PAGE_BYTES).await?;
    let limit = if found.len() < count { found.len() as u16 - 1 } else { paging.limit };
    let paging = Paging { limit, cursor: None };
    Ok(List::new(found, &paging, |found| found.entry.seq).map(|found| found.entry))
}

/// Returns fewer than `most` entries if they are large, even if more follow.
pub async fn oldest_first(
    conn: &Reader,
    keyring: &Keyring,
    filter: &EntryFilter,
    seqs: RangeInclusive<i64>,
    most: u32,
) -> Result<Vec<Recorded>> {
    let select = filter.select().filter("seq BETWEEN ? AND ?", params![seqs.start(), seqs.end()]);
    let stored = select.fetch(conn, "seq", most).await?;
    complete(conn, keyring, filter.chain, stored, MAX_PAGE_BYTES).await
}

pub async fn entries_at(
    conn: &Reader,
    keyring: &Keyring,
    chain: ChainId,
    seqs: &[i64],
) -> Result<Vec<Recorded>> {
    let select = at(EntryFilter::whole(chain).select(), seqs.iter().copied());
    complete(conn, keyring, chain, select.fetch(conn, "seq", u32::MAX).await?, usize::MAX).await
}

pub(super) fn at(select: Select, seqs: impl Iterator<Item = i64>) -> Select {
    let seqs: Vec<_> = seqs.map(|seq| seq.to_sql()).collect();
    select.filter(&format!("seq IN ({})", Select::placeholders(seqs.len())), seqs)
}

pub async fn time_of(conn: &Reader, chain: ChainId, seq: i64) -> Result<Option<Timestamp>> {
    conn.first(
        "SELECT created_at FROM audit_entries WHERE chain_id = $1 AND seq = $2",
        params![chain, seq],
    )
    .await
}

pub async fn has_happened(conn: &Reader, chain: ChainId, action: Action) -> Result<bool> {
    let select =
        "SELECT 1 FROM audit_entries WHERE chain_id = $1 AND event = $2 AND success LIMIT 1";
    conn.exists(select, params![chain, action.name()]).await
}

/// Decrypts entries and adds their people, until their changes take more than `max_bytes`. It
/// completes at least two, so that a page can hold one and tell that another follows.
async fn complete(
    conn: &Reader,
    keyring: &Keyring,
    chain: ChainId,
    entries: Vec<Stored>,
    max_bytes: usize,
) -> Result<Vec<Recorded>> {
    let select = "SELECT seq, person_id, digest, sealed, ip_address, user_agent FROM audit_people";
    let select = Select::new(select, params![]).filter("chain_id = ?", params![chain]);
    let select = at(select, entries.iter().map(|stored| stored.entry.seq));
    let people: Vec<StoredPerson> = select.fetch(conn, "seq, person_id", u32::MAX).await?;

    let (mut completed, mut bytes) = (Vec::with_capacity(entries.len()), 0);
    for Stored { mut entry, sealed, hash } in entries {
        if bytes > max_bytes && completed.len() >= 2 {
            break;
        }
        SealedChanges { salt: entry.salt, changes: entry.changes } =
            open(keyring, &context::audit_changes(chain, entry.seq), &sealed);
        let first = people.partition_point(|person| person.seq < entry.seq);
        for person in people[first..].iter().take_while(|person| person.seq == entry.seq) {
            let details = person.sealed.as_ref().map(|sealed| {
                let SealedPerson { salt, email, name } =
                    open(keyring, &context::audit_person(chain, person.seq, person.id), sealed);
                Details {
                    salt,
                    email,
                    name,
                    ip_address: person.ip_address.clone(),
                    user_agent: person.user_agent.clone(),
                }
            });
            entry.people.push(Person { id: person.id, digest: person.digest, details });
        }
        bytes += memory_of(&entry.changes);
        completed.push(Recorded { entry, hash });
    }
    Ok(completed)
}

/// Roughly what a tree of values takes. Even an object of one field has a whole node of a B-tree.
fn memory_of(value: &Value) -> usize {
    const NODE_BYTES: usize = 640;
    let inside = match value {
        Value::String(text) => text.len(),
        Value::Array(items) => items.iter().map(memory_of).sum(),
        Value::Object(fields) => {
            let of_fields = fields.iter().map(|(name, value)| name.len() + memory_of(value));
            NODE_BYTES + of_fields.sum::<usize>()
        }
        _ => 0,
    };
    size_of::<Value>() + inside
}

/// Decrypts a value, or returns an empty one if it was tampered with. The rest of the log can then
/// still be read, and verification reports the damaged entry.
pub(super) fn open<T: Default + DeserializeOwned>(
    keyring: &Keyring,
    context: &str,
    sealed: &[u8],
) -> T {
    let opened = keyring.open(context, sealed).and_then(|text| Ok(serde_json::from_slice(&text)?));
    opened
        .inspect_err(|error| tracing::error!(%error, "an audit entry is damaged"))
        .unwrap_or_default()
}
