//! Imports one row, using the same operations as the API for adding and inviting members.

use orgward_core::model::{Builtin, Level, Role};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Name;
use orgward_platform::message;
use orgward_platform::message::Message;

use super::account::{self, Account};
use super::file::{Entry, normalize};
use super::{ImportOutcome, ImportedRow};
use crate::access::requirement::MembersInvite;
use crate::access::{Changed, Granted, Roles, Tx};
use crate::features::invitations;
use crate::features::invitations::{Invitation, NewInvitation, SentInvitation};
use crate::features::members::{self, Added, Member};
use crate::features::users;

/// Finds a role by its exact name, or else ignoring case and spacing if only one role matches.
pub fn role_named<'r>(roles: &'r Roles, level: Level, name: &str) -> Result<&'r Role> {
    if let Some(role) = roles.named(level, name) {
        return Ok(role);
    }
    let wanted = normalize(name);
    match roles
        .at_level(level)
        .filter(|role| !wanted.is_empty() && normalize(&role.name) == wanted)
        .collect::<Vec<_>>()[..]
    {
        [only] => Ok(only),
        _ => Ok(roles.require(level, name)?),
    }
}

pub(crate) async fn invite(
    tx: &Tx,
    by: &Granted<MembersInvite>,
    entry: &Entry,
    role: &Role,
    update_roles: bool,
) -> Result<Changed<ImportedRow>> {
    if let Some(user) = users::with_email(tx, &entry.email).await?
        && let Some(member) = members::find_in(tx, by.space().id, user.id).await?
    {
        let is_of_row =
            !update_roles || members::candidate_named(tx, entry.email.spelling()).await?.is_some();
        return of_member(tx, by, entry, (member, is_of_row), role, update_roles).await;
    }
    let pending = invitations::pending_to(tx, by.space().id, &entry.email).await?;
    if !pending.is_empty() {
        return of_invitee(tx, by, entry, pending, role, update_roles).await;
    }
    send_invitation(tx, by, entry, role, entry.name.clone()).await
}

pub(crate) async fn add(
    tx: &Tx,
    by: &Granted<MembersInvite>,
    entry: &Entry,
    role: &Role,
    update_roles: bool,
) -> Result<Changed<ImportedRow>> {
    let mut events = Vec::new();
    let account = account::of(tx, entry).await?.move_events_into(&mut events);
    let done = match members::find_in(tx, by.space().id, account.id).await? {
        Some(member) => {
            let done = of_member(tx, by, entry, (member, account.is_of_row), role, update_roles);
            done.await?.map(|row| match row.outcome {
                ImportOutcome::Unchanged if !events.is_empty() => completed(entry),
                _ => row,
            })
        }
        None if !account.is_of_row => {
            invite(tx, by, entry, role, update_roles).await?.map(|row| match row.outcome {
                ImportOutcome::Invited => row.because(UNPROVED.to_string()),
                _ => row,
            })
        }
        None => {
            let (by, name) = (by.clone().require_also()?, account.id.to_string());
            members::add_in_tx(tx, by, &name, Some(&role.name), None).await?.map(
                |added| match added {
                    Added::Member(_) => ImportedRow::new(entry, ImportOutcome::Added),
                    Added::Invited(sent) => invited(tx, entry, sent).because(UNPROVED.to_string()),
                },
            )
        }
    };
    Ok(Changed::with_events(done.move_events_into(&mut events).warning(&account.warnings), events))
}

/// Imports an account that joins no space.
pub(crate) async fn account_alone(tx: &Tx, entry: &Entry) -> Result<Changed<ImportedRow>> {
    let mut events = Vec::new();
    let account = account::of(tx, entry).await?.move_events_into(&mut events);
    let row = match account.is_new {
        _ if !account.is_of_row => return Err(Error::new(Code::Invalid, UNPROVED)),
        true => ImportedRow::new(entry, ImportOutcome::Added),
        false if events.is_empty() => ImportedRow::new(entry, ImportOutcome::Unchanged),
        false => completed(entry),
    };
    Ok(Changed::with_events(ImportedRow { role: None, ..row.warning(&account.warnings) }, events))
}

fn completed(entry: &Entry) -> ImportedRow {
    ImportedRow::new(entry, ImportOutcome::Updated).because("Their account was completed.")
}

const UNPROVED: Message = message!("import-address-unverified");

/// Finds or creates the account that will own a new tenant.
pub(crate) async fn first_owner(tx: &Tx, entry: &Entry) -> Result<Changed<Account>> {
    let owner_error = |detail: Message| {
        Error::new(Code::Invalid, message!("import-owner-failed", line = entry.at.line, detail))
    };
    let found = account::of(tx, entry).await.map_err(|error| {
        if error.code.status() < 500 { owner_error(error.detail()) } else { error }
    })?;
    let mut events = Vec::new();
    match found.move_events_into(&mut events) {
        account if account.is_of_row => Ok(Changed::with_events(account, events)),
        _ => Err(owner_error(UNPROVED)),
    }
}

fn invited(tx: &Tx, entry: &Entry, sent: SentInvitation) -> ImportedRow {
    let accept_url = (!tx.is_dry_run()).then(|| sent.accept_url.expose().to_owned());
    ImportedRow { accept_url, ..ImportedRow::new(entry, ImportOutcome::Invited) }
}

async fn send_invitation(
    tx: &Tx,
    by: &Granted<MembersInvite>,
    entry: &Entry,
    role: &Role,
    display_name: Option<Name>,
) -> Result<Changed<ImportedRow>> {
    let new = NewInvitation {
        email: entry.email.clone(),
        display_name,
        role: Some(role.name.clone()),
        membership_expires_at: None,
    };
    Ok(invitations::create_in_tx(tx, by.clone(), new).await?.map(|sent| invited(tx, entry, sent)))
}

/// An invitation for another role is replaced, not edited, so that its link can't give a role that
/// its mail didn't name.
async fn of_invitee(
    tx: &Tx,
    by: &Granted<MembersInvite>,
    entry: &Entry,
    pending: Vec<Invitation>,
    role: &Role,
    update_roles: bool,
) -> Result<Changed<ImportedRow>> {
    let old = pending.iter().find(|sent| sent.role != role.name).unwrap_or(&pending[0]);
    let (old_role, old_name) = (old.role.clone(), old.display_name.clone());
    if old_role == role.name || !update_roles {
        let row = match old_role == role.name {
            true => ImportedRow::new(entry, ImportOutcome::Unchanged).because("Already invited."),
            false => ImportedRow::keeping(entry, "invited", old_role),
        };
        let display_name = old_name.as_deref().map(str::to_owned);
        return Ok(Changed::nothing(ImportedRow { display_name, ..row }));
    }
    let mut events = Vec::new();
    for invitation in pending {
        events.extend(invitations::revoke_in_tx(tx, by, invitation).await?);
    }
    let sent = send_invitation(tx, by, entry, role, entry.name.clone().or(old_name)).await?;
    let row = sent.move_events_into(&mut events);
    let row = ImportedRow { outcome: ImportOutcome::Updated, ..row };
    Ok(Changed::with_events(row.because(format!("Was invited as `{old_role}`.")), events))
}

async fn of_member(
    tx: &Tx,
    by: &Granted<MembersInvite>,
    entry: &Entry,
    (member, is_of_row): (Member, bool),
    role: &Role,
    update_roles: bool,
) -> Result<Changed<ImportedRow>> {
    match member.role == role.name {
        false if update_roles && !is_of_row => Err(Error::new(Code::Invalid, UNPROVED)),
        false if update_roles => {
            let changed = members::change_in_tx(
                tx,
                by.clone().require_also()?,
                &member.user_id.to_string(),
                members::MemberPatch::to_role(&role.name),
            )
            .await?;
            Ok(changed.map(|_| {
                ImportedRow::new(entry, ImportOutcome::Updated)
                    .because(format!("Was `{}`.", member.role))
            }))
        }
        false if by.holds(Builtin::MembersRead) => {
            Ok(Changed::nothing(ImportedRow::keeping(entry, "a member", member.role)))
        }
        _ => Ok(Changed::nothing(
            ImportedRow::new(entry, ImportOutcome::Unchanged).because("Already a member."),
        )),
    }
}
