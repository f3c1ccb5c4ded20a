//! Reads a user under their lock. An address that has no account is locked by name, so that it stays
//! without one.

use std::collections::BTreeSet;

use orgward_core::ids::UserId;
use orgward_platform::error::Result;
use orgward_platform::fields::{Email, normal_address};

use super::{User, store};
use crate::access::Tx;

pub(crate) async fn lock(tx: &Tx, id: UserId) -> Result<User> {
    tx.lock_user(id).await?;
    super::find(tx, id).await
}

/// Whoever has the address, or nobody, still does when the transaction commits.
pub(crate) async fn lock_by_email(tx: &Tx, email: &Email) -> Result<Option<User>> {
    let mut seen = store::with_email(tx, email).await?.map(|user| user.id);
    loop {
        match seen {
            Some(user) => _ = tx.lock_user(user).await?,
            None => tx.lock_user_names([normal_address(email)]).await?,
        }
        let found = store::with_email(tx, email).await?;
        match found.as_ref().map(|user| user.id) {
            id if id == seen => return Ok(found),
            id => seen = id,
        }
    }
}

/// Locks the accounts with these addresses, and then the addresses and external ids as names. A
/// change to many accounts calls this first, since it would otherwise lock them in any order.
pub(crate) async fn lock_all<'a>(
    tx: &Tx,
    people: impl IntoIterator<Item = (&'a Email, Option<&'a str>)>,
) -> Result<()> {
    let (mut users, mut names) = (BTreeSet::new(), Vec::new());
    for (email, external_id) in people.into_iter().filter(|_| tx.is_postgres()) {
        users.extend(store::with_email(tx, email).await?.map(|user| user.id));
        names.extend([&**email].into_iter().chain(external_id).map(normal_address));
    }
    for user in users {
        tx.lock_user(user).await?;
    }
    tx.lock_user_names(names).await
}

/// No unique index covers one user's email and another's external id, which must differ too.
pub(super) async fn lock_new_names(tx: &Tx, old: Option<&User>, user: &User) -> Result<()> {
    let email = old.is_none_or(|old| old.email != user.email).then_some(&*user.email);
    let external_id = user.external_id.as_deref();
    let external_id =
        external_id.filter(|_| old.is_none_or(|old| old.external_id != user.external_id));
    tx.lock_user_names(email.into_iter().chain(external_id).map(normal_address)).await
}
