//! Finds or creates the account of one row.

use orgward_core::action::Action;
use orgward_core::ids::{ChainId, UserId};
use orgward_platform::audit::Event;
use orgward_platform::db::params;
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::Status;
use orgward_platform::message;
use orgward_platform::message::Message;

use super::file::{Entry, GITHUB, GOOGLE, Identity, Moved};
use crate::access::{Changed, Tx};
use crate::features::accounts::totp;
use crate::features::users::{self, User, passwords};
use crate::features::{members, social};

pub struct Account {
    pub id: UserId,
    pub is_new: bool,
    /// False if someone has only claimed the address, and may not be the row's person.
    pub is_of_row: bool,
    /// What the row has, and the account didn't get.
    pub warnings: Vec<Message>,
}

/// Creates the account, or fills in an existing account's missing fields. Nothing is overwritten.
pub async fn of(tx: &Tx, entry: &Entry) -> Result<Changed<Account>> {
    let Some(old) = users::with_email(tx, &entry.email).await? else {
        return create(tx, entry).await;
    };
    let mut account = Account { id: old.id, is_new: false, is_of_row: true, warnings: Vec::new() };
    let was_moved =
        entry.moved.is_some() && old.external_id.is_some() && old.external_id == entry.external_id;
    // An account that has only claimed the address must not get the real owner's external id.
    if !was_moved && members::candidate_named(tx, entry.email.spelling()).await?.is_none() {
        return Ok(Changed::nothing(Account { is_of_row: false, ..account }));
    }
    let is_twin = is_twin(entry, &old);
    match (&old.external_id, &entry.external_id) {
        (Some(kept), Some(id)) if kept != id && is_twin => {
            account.warnings.push(message!("import-other-id", id));
        }
        (Some(kept), Some(id)) if kept != id => {
            return Err(Error::invalid("external_id", message!("import-external-id-differs")));
        }
        _ => {}
    }
    if let Some(moved) = &entry.moved {
        if moved.is_verified == Some(false) && !was_moved && entry.external_id.is_some() {
            return Err(Error::invalid("email", message!("import-unverified-meets-account")));
        }
        if moved.is_disabled && old.status == Status::Active {
            return Err(Error::invalid("disabled", message!("import-disabled-meets-account")));
        }
    }
    let user = User {
        display_name: old.display_name.clone().or(entry.name.clone()),
        external_id: old.external_id.clone().or(entry.external_id.clone()),
        ..old.clone()
    };
    let mut events = Vec::new();
    users::save(tx, &old, user, Action::UserUpdated).await?.move_events_into(&mut events);
    let mut lacks_totp = false;
    if let Some(moved) = &entry.moved {
        lacks_totp = moved.totp.is_some() && !totp::status(tx, old.id).await?.enabled;
        if lacks_totp || !has_identities(tx, old.id, moved).await? {
            account.warnings.push(message!("import-credentials-not-added"));
        }
    }
    let Some(hash) = &entry.password_hash else { return Ok(Changed::with_events(account, events)) };
    let is_from_there = was_moved || is_twin;
    let has_password = passwords::hash_of(tx, old.id).await?.is_some();
    // Without its second factor, a password would open more than it did before.
    if !has_password && !lacks_totp && takes_password(tx, entry, &old, is_from_there).await? {
        passwords::insert(tx, old.id, hash).await?;
        events.push(
            Event::on_user(Action::UserUpdated, old.id).with_also_changed([("password", true)]),
        );
    } else if entry.moved.is_some() && !(has_password && is_from_there) {
        account.warnings.push(message!("import-password-not-added"));
    }
    Ok(Changed::with_events(account, events))
}

async fn create(tx: &Tx, entry: &Entry) -> Result<Changed<Account>> {
    let moved = entry.moved.clone().unwrap_or_default();
    let user = User {
        display_name: entry.name.clone(),
        external_id: entry.external_id.clone(),
        email_verified: entry.is_verified(),
        // Someone who signed up there without proving the address is as unproved here.
        made_by_backend: moved.is_verified != Some(false),
        status: if moved.is_disabled { Status::Suspended } else { Status::Active },
        ..User::new(tx, entry.email.clone())
    };
    let mut events = vec![users::insert(tx, &user, entry.password_hash.as_ref()).await?];
    if let Some(secret) = moved.totp {
        events.push(totp::import(tx, user.id, secret).await?);
    }
    for (issuer, subject) in identities(&moved.identities) {
        events.push(social::identities::import(tx, user.id, issuer, subject).await?);
    }
    let account = Account { id: user.id, is_new: true, is_of_row: true, warnings: Vec::new() };
    Ok(Changed::with_events(account, events))
}

fn identities(all: &[Identity]) -> impl Iterator<Item = (&'static str, &str)> {
    all.iter().filter_map(|identity| match identity.provider.as_str() {
        GOOGLE => Some((social::GOOGLE, identity.subject.as_str())),
        GITHUB => Some((social::GITHUB, identity.subject.as_str())),
        _ => None,
    })
}

async fn has_identities(tx: &Tx, user: UserId, moved: &Moved) -> Result<bool> {
    let select =
        "SELECT 1 FROM social_identities WHERE user_id = $1 AND issuer = $2 AND subject = $3";
    for (issuer, subject) in identities(&moved.identities) {
        if !tx.exists(select, params![user, issuer, subject]).await? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether the account came from another of Auth0's records of the same, verified address.
fn is_twin(entry: &Entry, old: &User) -> bool {
    entry.moved.as_ref().is_some_and(|moved| moved.may_have_other_ids)
        && entry.is_verified()
        && old.email_verified
        && old.made_by_backend
        && old.external_id.as_deref().is_some_and(|id| id.contains('|'))
}

/// An account from an identity provider signs in through that provider, and a user who has signed
/// in or verified their address may have removed this very password.
async fn takes_password(tx: &Tx, entry: &Entry, old: &User, is_from_there: bool) -> Result<bool> {
    if old.made_by_backend && !old.email_verified {
        return Ok(true);
    }
    // The hashes can come in a later file than the profiles.
    let has_acted = "SELECT 1 FROM audit_entries WHERE chain_id = $1 AND actor_id = $2 LIMIT 1";
    Ok(is_from_there
        && old.provisioned_by.is_none()
        && (entry.is_verified() || !old.email_verified)
        && !tx.exists(has_acted, params![ChainId::SYSTEM, old.id]).await?)
}
