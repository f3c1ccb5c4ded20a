//! Puts together the tables of an export, so that each entry has all that is known of its user.

use std::collections::{BTreeSet, HashMap};

use orgward_platform::message;
use orgward_platform::message::Message;

use super::Roster;
use super::columns::Column;
use super::entry::{self, Entry, LeftOut, Named, Position};
use super::reading::Reading;
use super::row::Row;
use super::vendors::{Kind, Table};
use super::{identities, twins};

pub fn tables(mut reading: Reading) -> Roster {
    let entries = std::mem::take(&mut reading.roster.entries);
    let is_of_accounts = reading.roster.vendor.is_some_and(|vendor| vendor.kind == Kind::Accounts);
    let (mut users, listed): (Vec<_>, Vec<_>) = match reading.options.is_backend {
        true => entries.into_iter().partition(|entry| entry.moved.is_some()),
        false if is_of_accounts => (entries, Vec::new()),
        false => (Vec::new(), entries),
    };
    let related = std::mem::take(&mut reading.related);
    users = with_credentials(&mut reading, users, &related);
    users = identities::resolve(&mut reading, users);
    users = twins::merge(&mut reading, users);
    let has_hashes = users.iter().any(|user| user.password_hash.is_some());
    if reading.options.is_backend && is_of_accounts && !has_hashes {
        reading.note(message!("import-note-no-hashes"));
    }
    let mut placed = members(&mut reading, &users, &related);
    match users.is_empty() && !is_of_accounts {
        true => placed.extend(listed),
        false => placed.extend(listed_users(&mut reading, &users, listed)),
    }
    // A user who gets a role somewhere needs no entry for the account alone.
    let key =
        |entry: &Entry| (entry.email.to_string(), entry.external_id.as_deref().map(str::to_owned));
    let has_place = BTreeSet::from_iter(placed.iter().map(key));
    users.retain(|user| {
        user.org.is_some() || user.project.is_some() || !has_place.contains(&key(user))
    });
    users.extend(placed);
    if is_of_accounts && !reading.options.is_backend {
        users.iter_mut().for_each(|user| user.external_id = None);
    }
    Roster { entries: users, ..reading.roster }
}

type Related = [(Table, Position, Row)];

fn rows_of(related: &Related, wanted: Table) -> impl Iterator<Item = (&Position, &Row)> {
    related.iter().filter(move |(table, ..)| *table == wanted).map(|(_, at, row)| (at, row))
}

/// A credential that can't be read fails its user, so that a second run can bring the whole account.
fn with_credentials(reading: &mut Reading, mut users: Vec<Entry>, related: &Related) -> Vec<Entry> {
    let mut by_user = HashMap::<_, Vec<_>>::new();
    for (at, row) in rows_of(related, Table::Credentials) {
        by_user.entry(row.get(Column::UserId).unwrap_or_default()).or_default().push((at, row));
    }
    users.retain_mut(|user| {
        let rows = user.external_id.as_deref().and_then(|id| by_user.remove(id));
        for (at, row) in rows.into_iter().flatten() {
            if let Some(problem) = row.problem.clone().or_else(|| user.add_credentials(row).err()) {
                reading.absent.extend(user.external_id.as_deref().map(str::to_owned));
                reading
                    .roster
                    .unreadable
                    .push(LeftOut { at: at.clone(), ..user.left_out(problem) });
                return false;
            }
        }
        true
    });
    let strays = by_user.into_iter().filter(|(id, _)| !reading.absent.contains(*id));
    for (at, _) in strays.flat_map(|(_, rows)| rows).collect::<Vec<_>>() {
        fail(reading, at, message!("import-user-unknown"));
    }
    users
}

fn fail(reading: &mut Reading, at: &Position, problem: Message) {
    reading.roster.unreadable.push(LeftOut {
        at: at.clone(),
        email: None,
        reason: problem.to_string(),
    });
}

/// An entry for each row of a table of members.
fn members(reading: &mut Reading, users: &[Entry], related: &Related) -> Vec<Entry> {
    let users: HashMap<_, _> =
        users.iter().filter_map(|user| Some((user.external_id.as_deref()?, user))).collect();
    let orgs: HashMap<_, _> = rows_of(related, Table::Organizations)
        .filter_map(|(_, row)| Some((row.get(Column::Org)?, row)))
        .collect();
    let member = |at: &Position, row: &Row| {
        row.problem.clone().map_or(Ok(()), Err)?;
        let user = row.get(Column::UserId).and_then(|id| users.get(id));
        let user = *user.ok_or(message!("import-user-unknown"))?;
        let id = entry::id("org", row.get(Column::Org))?.ok_or(message!("import-org-unknown"))?;
        let name = match orgs.get(&*id) {
            Some(Row { problem: Some(problem), .. }) => return Err(problem.clone()),
            Some(org) => entry::checked("org_name", org.get(Column::OrgName).map(str::to_owned))?,
            None if reading.options.has_space => None,
            None => return Err(message!("import-org-unknown")),
        };
        let (org, role) = (Some(Named { id, name }), entry::role(row)?);
        Ok(Entry { at: at.clone(), org, role, ..user.clone() })
    };
    let read: Vec<_> =
        rows_of(related, Table::Members).map(|(at, row)| (at, member(at, row))).collect();
    let mut entries = Vec::new();
    for (at, entry) in read {
        match entry {
            Ok(entry) => entries.push(entry),
            Err(problem) => fail(reading, at, problem),
        }
    }
    entries
}

/// Gives the export's users the roles of a plain list that came with it.
fn listed_users(reading: &mut Reading, users: &[Entry], listed: Vec<Entry>) -> Vec<Entry> {
    let users: HashMap<_, _> = users.iter().rev().map(|user| (&*user.email, user)).collect();
    let mut entries = Vec::new();
    for row in listed {
        let is_same =
            |user: &&&Entry| row.external_id.is_none() || row.external_id == user.external_id;
        match users.get(&*row.email).filter(is_same) {
            Some(user) => {
                let Entry { at, role, org, project, .. } = row;
                entries.push(Entry { at, role, org, project, ..(*user).clone() });
            }
            None => reading.roster.unreadable.push(row.left_out(message!("import-user-unknown"))),
        }
    }
    entries
}
