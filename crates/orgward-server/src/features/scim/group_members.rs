//! Works out which records a request moves into and out of a group, and moves them.

use std::collections::BTreeSet;

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use scim_v2::filter::CompareOp;
use serde_json::{Value, json};
use uuid::Uuid;

use super::client::ScimTx;
use super::filter::Predicate;
use super::schema::field;
use super::{membership, store};
use crate::features::groups::Group;

/// How many members one transaction moves, so that a long list doesn't hold up other writes.
pub const MOVES_PER_TRANSACTION: usize = 200;
const IDS_PER_QUERY: usize = 500;
/// Limits the filters of one request, each of which is tried on every member.
const MAX_COMPARISONS: usize = 200_000;

pub enum MemberEdit {
    Add(BTreeSet<Uuid>),
    Remove(BTreeSet<Uuid>),
    Replace(BTreeSet<Uuid>),
    RemoveMatching(Predicate),
}

impl MemberEdit {
    /// Okta removes a member with `members[value eq "…"]`, which needs no look at the others.
    pub fn remove_matching(test: Predicate) -> MemberEdit {
        match &test {
            Predicate::Compare(path, CompareOp::Eq, id) if path[0].name == "value" => {
                MemberEdit::Remove(ids_in(id))
            }
            _ => MemberEdit::RemoveMatching(test),
        }
    }

    /// The members that the edit affects, or `None` if it may affect any.
    fn named(&self) -> Option<&BTreeSet<Uuid>> {
        if let MemberEdit::Add(ids) | MemberEdit::Remove(ids) = self { Some(ids) } else { None }
    }
}

/// The ids in a list of members. Whatever can't be one of our ids is passed over.
pub fn ids_in(members: &Value) -> BTreeSet<Uuid> {
    let id_of = |member: &Value| match member {
        Value::Object(parts) => parse_uuid(field(parts, "value")?.as_str()?),
        id => parse_uuid(id.as_str()?),
    };
    let members = members.as_array().map_or(std::slice::from_ref(members), Vec::as_slice);
    members.iter().filter_map(id_of).collect()
}

/// A record that joins or leaves a group.
#[derive(Clone, Copy)]
pub struct Move {
    record: Uuid,
    joins: bool,
}

/// The moves that the edits ask for, with the leavers first. An id that is none of the tenant's
/// records is passed over: a provider goes on listing someone whose account was deleted here.
pub(super) async fn moves(
    conn: &Reader,
    tenant: SpaceId,
    group: Option<Uuid>,
    edits: Vec<MemberEdit>,
) -> Result<Vec<Move>> {
    let before = match group {
        Some(group) => affected_members(conn, group, &edits).await?,
        None => BTreeSet::new(),
    };
    let after = edited(before.clone(), edits)?;
    let mut moves =
        Vec::from_iter(before.difference(&after).map(|id| Move { record: *id, joins: false }));
    for ids in Vec::from_iter(after.difference(&before).copied()).chunks(IDS_PER_QUERY) {
        let known = store::records_among(conn, tenant, ids).await?;
        moves.extend(known.into_iter().map(|record| Move { record, joins: true }));
    }
    Ok(moves)
}

/// Reads only the members that the edits name, if it can, so that adding a member costs the same in
/// a group of any size.
async fn affected_members(
    conn: &Reader,
    group: Uuid,
    edits: &[MemberEdit],
) -> Result<BTreeSet<Uuid>> {
    let named: Option<Vec<_>> = edits.iter().map(MemberEdit::named).collect();
    let named = named.map(|sets| Vec::from_iter(sets.into_iter().flatten().copied()));
    let named = named.filter(|ids| ids.len() <= IDS_PER_QUERY);
    Ok(BTreeSet::from_iter(store::members(conn, group, named.as_deref()).await?))
}

fn edited(mut members: BTreeSet<Uuid>, edits: Vec<MemberEdit>) -> Result<BTreeSet<Uuid>> {
    let mut comparisons = 0;
    for edit in edits {
        match edit {
            MemberEdit::Add(ids) => members.extend(ids),
            MemberEdit::Remove(ids) => ids.iter().for_each(|id| _ = members.remove(id)),
            MemberEdit::Replace(ids) => members = ids,
            MemberEdit::RemoveMatching(test) => {
                comparisons += members.len() * test.comparisons();
                if comparisons > MAX_COMPARISONS {
                    return Err(Error::new(Code::TooLarge, message!("scim-patch-too-costly")));
                }
                members.retain(|id| !test.passes(&json!({"value": id, "type": "User"})));
            }
        }
    }
    Ok(members)
}

/// Makes the moves that another request hasn't made or overtaken since they were worked out.
pub(super) async fn apply(scim: &ScimTx<'_>, group: &Group, moves: &[Move]) -> Result<Vec<Event>> {
    let [mut leaving, mut joining]: [Vec<UserId>; 2] = Default::default();
    let mut has_changed = false;
    for &Move { record, joins } in moves {
        let Some(member) = store::member_behind(scim.tx, scim.tenant(), record).await? else {
            continue;
        };
        has_changed |= store::set_member(scim.tx, group.id, record, joins).await?;
        match member {
            Some(user) if !joins => leaving.push(user),
            Some(user) if membership::is_known(scim, user).await? => joining.push(user),
            _ => {}
        }
    }
    let editor = scim.editor_of(group).await?;
    let mut events =
        [editor.remove(group, &leaving).await?, editor.add_for_provider(group, &joining).await?]
            .concat();
    if events.is_empty() && has_changed {
        events.push(group.event(Action::GroupUpdated).with("also_changed", json!(["members"])));
    }
    Ok(events)
}
