//! Works out from a log's entries which grants on resources stand.

use std::collections::{BTreeMap, HashMap};

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_core::resources::MAX_DEPTH;
use serde_json::Value;
use uuid::Uuid;

use crate::features::audit::AuditEntry;

#[derive(Default)]
pub struct Shares {
    /// The rows that have not been deleted themselves, each with its parent's row.
    parents: HashMap<Uuid, Option<Uuid>>,
    /// By grant id, which grows with time.
    grants: BTreeMap<Uuid, Share>,
    /// The last entry that ended all the grants of a member or of a key.
    ended: HashMap<Uuid, i64>,
}

pub struct Share {
    pub space: SpaceId,
    row: Uuid,
    kind: Box<str>,
    /// As the entry writes it, such as `user:<id>` or `members`.
    pub subject: Box<str>,
    pub role: Box<str>,
    /// The entry that gave the grant its present form.
    pub seq: i64,
    /// The entry whose actor made it. For an outsider, that is before they accepted.
    pub granter_seq: i64,
}

fn id_in(value: &Value) -> Option<Uuid> {
    value.as_str().and_then(parse_uuid)
}

impl Share {
    /// The id of the subject, if it is of this type.
    pub fn id_of(&self, kind: &str) -> Option<Uuid> {
        parse_uuid(self.subject.strip_prefix(kind)?.strip_prefix(':')?)
    }
}

impl Shares {
    /// `None` if the entry changes nothing.
    pub fn apply(&mut self, action: Action, entry: &AuditEntry) -> Option<()> {
        let (changes, about) = (&entry.changes, entry.resource.id.as_deref()?);
        let (row, parent) = (id_in(&changes["row_id"]), changes["after"].get("parent_row_id"));
        match action {
            Action::ResourceCreated | Action::ResourceUpdated => {
                _ = self.parents.insert(row?, id_in(parent?))
            }
            Action::ResourceDeleted => _ = self.parents.remove(&row?),
            Action::GrantCreated | Action::GrantUpdated => {
                let id = id_in(&changes["grant_id"])?;
                let pending = self.grants.get(&id).filter(|_| action == Action::GrantCreated);
                let share = Share {
                    space: entry.space_id?,
                    row: row?,
                    kind: about.split_once(':')?.0.into(),
                    subject: changes["subject"].as_str()?.into(),
                    role: changes["after"]["role"].as_str()?.into(),
                    seq: entry.seq,
                    granter_seq: pending.map_or(entry.seq, |pending| pending.granter_seq),
                };
                self.grants.insert(id, share);
            }
            Action::GrantRevoked => _ = self.grants.remove(&id_in(&changes["grant_id"])?),
            Action::MembershipRemoved | Action::ApiKeyRevoked if changes["grants"].is_number() => {
                self.ended.insert(parse_uuid(about)?, entry.seq);
            }
            Action::RoleRenamed => self.rename(entry)?,
            _ => {}
        }
        Some(())
    }

    fn rename(&mut self, entry: &AuditEntry) -> Option<()> {
        let [from, to] = ["before", "after"].map(|side| entry.changes[side]["role"].as_str());
        let (from, to, kind) = (from?, to?, entry.changes["type"].as_str());
        for share in self.grants.values_mut().filter(|share| Some(share.space) == entry.space_id) {
            match kind {
                Some(kind) if *share.kind == *kind && *share.role == *from => {
                    share.role = to.into()
                }
                None if share.subject.strip_prefix("members:") == Some(from) => {
                    share.subject = format!("members:{to}").into();
                }
                _ => {}
            }
        }
        Some(())
    }

    /// Oldest first. It leaves out those that wait with an invitation.
    pub fn into_standing(self) -> impl Iterator<Item = Share> {
        let Shares { parents, grants, ended } = self;
        grants.into_values().filter(move |share| {
            let end = share.id_of("user").or(share.id_of("key")).and_then(|id| ended.get(&id));
            let mut chain = std::iter::successors(Some(parents.get(&share.row)), |found| {
                Some(parents.get((*found)?.as_ref()?))
            });
            share.id_of("invitation").is_none()
                && end.is_none_or(|end| *end < share.seq)
                && chain.by_ref().take(MAX_DEPTH).all(|found| found.is_some())
        })
    }
}
