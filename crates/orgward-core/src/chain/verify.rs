//! Verifies a chain one entry at a time, so that memory use doesn't grow with the chain's length.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;
use uuid::Uuid;

use super::{Digest, Entry, PublicKeys, SignedHead};
use crate::action::Action;
use crate::ids::{ChainId, parse_uuid};

/// What is wrong with a chain, and at which entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault(pub FaultKind, pub i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum FaultKind {
    /// Another entry is at this position: there is a gap, or entries were reordered.
    Missing,
    Altered,
    /// The entry matches its own hash, but the next entry or the head refers to a different hash.
    Replaced,
    /// A person's details are blank, but no entry records their erasure.
    Blanked,
    /// The log ends before this entry, and its head is either missing or signed for more entries.
    Cut,
    /// This entry comes after the signed head.
    Unsigned,
    BadSignature,
    UnknownKey,
    /// The log ends before this entry, which an earlier head vouches for.
    RolledBack,
    /// This entry differs from the one that an earlier head vouches for.
    Rewritten,
    /// The server found no valid head when it appended at this position.
    HeadRejected,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use FaultKind::*;
        let Fault(kind, seq) = self;
        match kind {
            Missing => write!(f, "entry {seq} is missing or out of order"),
            Altered => write!(f, "entry {seq} was altered"),
            Replaced => write!(f, "entry {seq} was replaced, alone or with entries before it"),
            Blanked => write!(f, "entry {seq} has blank personal details, but no erasure follows"),
            Cut => {
                write!(f, "the log is cut: from entry {seq} on, entries or the head are missing")
            }
            Unsigned => write!(f, "entry {seq} comes after the signed head"),
            BadSignature => write!(f, "the signature of the head at entry {seq} is not valid"),
            UnknownKey => write!(f, "the head at entry {seq} is signed by none of the known keys"),
            RolledBack => write!(f, "the log was rolled back: it once had entry {seq}"),
            Rewritten => write!(f, "the log was rewritten: entry {seq} is not what it once was"),
            HeadRejected => write!(
                f,
                "entries may have been cut before entry {seq}, where the server found no valid head"
            ),
        }
    }
}

impl std::error::Error for Fault {}

/// The parts of an entry that verification needs, read from the database or from an export.
pub struct Link {
    pub chain: ChainId,
    pub seq: i64,
    pub prev: Digest,
    /// The hash that was stored with the entry.
    pub hash: Digest,
    /// Whether the entry matches `hash`, and each person's details match their digest.
    pub is_intact: bool,
    /// The people whose details are blank.
    pub blanks: Vec<Uuid>,
    /// The entry's action, if it is built in and succeeded.
    pub done: Option<Action>,
    pub resource_id: Option<Uuid>,
}

impl Link {
    pub fn of(entry: &Entry, hash: Digest) -> Link {
        let (people, blanks) =
            (entry.people.iter(), entry.people.iter().filter(|person| person.details.is_none()));
        let mut digests =
            people.filter_map(|person| Some((person.details.as_ref()?.digest(), person.digest)));
        Link {
            chain: entry.chain,
            seq: entry.seq,
            prev: entry.prev,
            hash,
            is_intact: entry.hash() == hash && digests.all(|(found, recorded)| found == recorded),
            blanks: blanks.map(|person| person.id).collect(),
            done: Action::named(&entry.event).filter(|_| entry.success),
            resource_id: parse_uuid(&entry.resource.id),
        }
    }
}

/// Verifies one chain. Push its entries, oldest first, and then finish with its head.
#[derive(Default)]
pub struct Verifier {
    chain: Option<ChainId>,
    last: Option<(i64, Digest)>,
    /// The `seq` and `hash` of a head that the chain once had.
    earlier: Option<(i64, Digest)>,
    /// People with blank details whose erasure entry has not been seen yet, each with the `seq` of
    /// their first blank entry.
    awaiting_erasure: BTreeMap<Uuid, i64>,
    rejected_head: Option<i64>,
}

impl Verifier {
    pub fn since(earlier: Option<(i64, Digest)>) -> Verifier {
        Verifier { earlier, ..Verifier::default() }
    }

    /// How many entries have been verified.
    pub fn count(&self) -> i64 {
        self.end().0
    }

    fn end(&self) -> (i64, Digest) {
        self.last.unwrap_or((0, Digest::ZERO))
    }

    pub fn push(&mut self, link: Link) -> Result<(), Fault> {
        let (count, hash) = self.end();
        let seq = count + 1;
        if link.seq != seq {
            return Err(Fault(FaultKind::Missing, seq));
        }
        if !link.is_intact || *self.chain.get_or_insert(link.chain) != link.chain {
            return Err(Fault(FaultKind::Altered, seq));
        }
        if link.prev != hash {
            return Err(Fault(FaultKind::Replaced, count.max(1)));
        }
        if self.earlier.is_some_and(|(at, hash)| at == seq && hash != link.hash) {
            return Err(Fault(FaultKind::Rewritten, seq));
        }
        for person in link.blanks {
            self.awaiting_erasure.entry(person).or_insert(seq);
        }
        match (link.done, link.resource_id) {
            (Some(Action::PersonErased), Some(person)) => _ = self.awaiting_erasure.remove(&person),
            (Some(Action::AuditHeadRejected), _) => _ = self.rejected_head.get_or_insert(seq),
            _ => {}
        }
        self.last = Some((seq, link.hash));
        Ok(())
    }

    pub fn finish(
        &self,
        signed: Option<SignedHead>,
        keys: &PublicKeys,
    ) -> Result<SignedHead, Fault> {
        let (count, hash) = self.end();
        let signed = signed.ok_or(Fault(FaultKind::Cut, count + 1))?;
        keys.check(&signed)?;
        let head = &signed.head;
        let faults = [
            (head.seq > count).then_some(Fault(FaultKind::Cut, count + 1)),
            (head.seq < count).then(|| Fault(FaultKind::Unsigned, head.seq + 1)),
            (head.hash != hash || Some(head.chain) != self.chain)
                .then_some(Fault(FaultKind::Replaced, count)),
            self.earlier
                .filter(|(seq, _)| *seq > count)
                .map(|_| Fault(FaultKind::RolledBack, count + 1)),
            self.awaiting_erasure.values().min().map(|seq| Fault(FaultKind::Blanked, *seq)),
            // This fault is permanent, so it comes last, where it can't hide a newer fault.
            self.rejected_head.map(|seq| Fault(FaultKind::HeadRejected, seq)),
        ];
        faults.into_iter().flatten().next().map_or(Ok(signed), Err)
    }
}
