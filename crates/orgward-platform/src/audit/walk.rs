//! Reads a chain page by page, from its start to its signed head, while others write to it.

use anyhow::Context;
use orgward_core::action::Action;
use orgward_core::chain::{Digest, Fault, Head, HeadType, Link, SignedHead, Verifier};
use orgward_core::ids::ChainId;

use super::read::{EntryFilter, Recorded, oldest_first};
use crate::db::{FromRow, Reader, Row, params};
use crate::error::{Error, Result};
use crate::keyring::{Keyring, Signers};

const PAGE: u32 = 200;

/// A row of `audit_chains`.
pub(super) struct StoredHead {
    pub seq: i64,
    pub hash: Digest,
    /// `None` for a chain with no entries, or after tampering.
    pub signed: Option<SignedHead>,
    /// How many signing keys there are.
    pub signers: u32,
}

impl StoredHead {
    pub fn columns() -> String {
        format!(
            "id, seq, hash, format, signed_at, key_id, signature, {} AS signers",
            Signers::COUNT
        )
    }
}

impl FromRow for StoredHead {
    fn from_row(row: &mut Row) -> Result<StoredHead> {
        let (chain, seq, hash): (_, _, Option<Digest>) =
            (row.get("id")?, row.get("seq")?, row.get("hash")?);
        let signature: Option<Vec<u8>> = row.get("signature")?;
        let signed =
            match (row.get("format")?, row.get("signed_at")?, row.get("key_id")?, signature) {
                (Some(v), Some(signed_at), Some(key_id), Some(signature)) => hash.map(|hash| {
                    Head { kind: HeadType::Head, v, chain, seq, hash, signed_at, key_id }
                        .signed(&signature)
                }),
                _ => None,
            };
        Ok(StoredHead {
            seq,
            hash: hash.unwrap_or(Digest::ZERO),
            signed,
            signers: row.get("signers")?,
        })
    }
}

/// A chain's head and the `seq` of its last entry, read together. They differ only after tampering.
pub struct End {
    pub head: Option<SignedHead>,
    pub seq: i64,
}

impl End {
    pub async fn of(conn: &Reader, keyring: &Keyring, chain: ChainId) -> Result<End> {
        let last = "(SELECT MAX(seq) FROM audit_entries WHERE chain_id = $1)";
        let select = format!(
            "SELECT {}, {last} AS last_seq FROM audit_chains WHERE id = $1",
            StoredHead::columns()
        );
        let found: Option<(StoredHead, Option<i64>)> = conn
            .first_with(&select, params![chain], |row| Ok((row.nested()?, row.get("last_seq")?)))
            .await?;
        let (stored, last) = found.ok_or_else(|| Error::not_found("tenant"))?;
        keyring.signers.catch_up(conn, stored.signers).await?;
        Ok(End { head: stored.signed, seq: last.unwrap_or(0) })
    }
}

pub struct Walk {
    filter: EntryFilter,
    /// The next `seq` to read. It starts below 1, because an entry forged there would otherwise be
    /// listed but never verified.
    next: i64,
    pub end: End,
}

impl Walk {
    pub async fn start(conn: &Reader, keyring: &Keyring, filter: EntryFilter) -> Result<Walk> {
        Ok(Walk { end: End::of(conn, keyring, filter.chain).await?, next: i64::MIN, filter })
    }

    /// Returns `None` at the end of the chain.
    pub async fn next_page(
        &mut self,
        conn: &Reader,
        keyring: &Keyring,
    ) -> Result<Option<Vec<Recorded>>> {
        loop {
            let page =
                oldest_first(conn, keyring, &self.filter, self.next..=self.end.seq, PAGE).await?;
            if let Some(last) = page.last() {
                self.next = last
                    .entry
                    .seq
                    .checked_add(1)
                    .ok_or_else(|| Error::internal("a seq is out of range"))?;
                return Ok(Some(page));
            }
            // An erasure during the walk may have blanked entries that were read. Those verify only
            // together with the erasure's entry, so extend the walk to include it.
            let erased = "SELECT 1 FROM audit_entries WHERE chain_id = $1 AND event = $2 AND seq > $3 LIMIT 1";
            if !conn
                .exists(
                    erased,
                    params![self.filter.chain, Action::PersonErased.name(), self.end.seq],
                )
                .await?
            {
                return Ok(None);
            }
            self.end = End::of(conn, keyring, self.filter.chain).await?;
        }
    }
}

pub struct Verdict {
    /// How many entries were verified.
    pub entries: i64,
    pub outcome: Result<SignedHead, Fault>,
}

/// Verifies a stored chain. `earlier` is the `seq` and `hash` of a head that the chain once had.
pub async fn verify(
    conn: &Reader,
    keyring: &Keyring,
    chain: ChainId,
    earlier: Option<(i64, Digest)>,
) -> Result<Verdict> {
    let mut verifier = Verifier::since(earlier);
    let mut walk = Walk::start(conn, keyring, EntryFilter::whole(chain)).await?;
    while let Some(page) = walk.next_page(conn, keyring).await? {
        for Recorded { entry, hash } in page {
            if let Err(fault) = verifier.push(Link::of(&entry, hash)) {
                return Ok(Verdict { entries: verifier.count(), outcome: Err(fault) });
            }
        }
    }
    let outcome = verifier.finish(walk.end.head, &keyring.signers.public_keys());
    Ok(Verdict { entries: verifier.count(), outcome })
}

pub async fn verify_all(conn: &Reader, keyring: &Keyring) -> anyhow::Result<()> {
    for chain in conn.all("SELECT id FROM audit_chains WHERE seq > 0", params![]).await? {
        let verdict = verify(conn, keyring, chain, None).await?;
        verdict.outcome.with_context(|| format!("audit chain {chain}"))?;
    }
    Ok(())
}
