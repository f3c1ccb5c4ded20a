//! What a provider may change in an account, at sign-in or by SCIM. The account must be locked.

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_platform::audit::Event;
use orgward_platform::error::Result;
use orgward_platform::fields::{Email, Name, SystemRole};

use super::{identities, store};
use crate::access::{Changed, Tx};
use crate::features::accounts::{credentials, totp};
use crate::features::users::{self, User};
use crate::features::{members, sessions};

/// Whether the tenant provisioned the account, and no other tenant has it as a member. Whoever
/// reads a new address's mail can reset the password, and would get into those other tenants.
async fn is_tenants_own(tx: &Tx, tenant: SpaceId, account: &User) -> Result<bool> {
    if account.provisioned_by != Some(tenant) || account.system_role == SystemRole::Admin {
        return Ok(false);
    }

    Ok(members::tenants_of(tx, account.id).await?.iter().all(|other| *other == tenant))
}

async fn drop_credentials(tx: &Tx, account: &User) -> Result<Vec<Event>> {
    if !credentials::has_any(tx, account.id).await? {
        return Ok(Vec::new());
    }
    // The account passes to someone else, so nobody vouches for its TOTP.
    let mut events = credentials::drop_all(tx, account).await?;
    events.extend(totp::remove(tx, account.id).await?);
    Ok(events)
}

/// Copies a new address and name to the account, if it is the tenant's own and the address is free.
/// The caller has checked that the address is in one of the tenant's verified domains.
pub(crate) async fn follow_provider(
    tx: &Tx,
    tenant: SpaceId,
    account: User,
    email: Option<&Email>,
    display_name: Option<Name>,
) -> Result<Changed<User>> {
    let email = email.filter(|email| **email != account.email);
    let is_unchanged = email.is_none() && display_name == account.display_name;
    if is_unchanged || !is_tenants_own(tx, tenant, &account).await? {
        return Ok(Changed::nothing(account));
    }
    tx.lock_user_names(email.map(|email| email.normal().to_owned())).await?;
    let (mut changed, mut events) = (User { display_name, ..account.clone() }, Vec::new());
    if let Some(email) = email
        && !users::is_email_of_another(tx, email, account.id).await?
    {
        // The holder of the old address would otherwise own an account under the new address,
        // without having verified it.
        events = drop_credentials(tx, &account).await?;
        changed = User { email: email.clone(), email_verified: false, ..changed };
    }
    let saved = users::save_from_provider(tx, &account, changed, Action::UserUpdated).await?;
    Ok(saved.and(events))
}

/// Prepares an account for a person whom SCIM has created anew with its address. They may be the
/// same person or the address's next holder, so nothing that the earlier holder had through the
/// provider still works. Its credentials go too, if the account is the tenant's to change.
pub(crate) async fn hand_over(tx: &Tx, tenant: SpaceId, account: &User) -> Result<Vec<Event>> {
    identities::expect_new_id(tx, tenant, account.id).await?;
    store::forget_confirmation(tx, account.id, tenant).await?;
    sessions::end_all_through(tx, tenant, Some(account.id)).await?;
    match is_tenants_own(tx, tenant, account).await? {
        true => drop_credentials(tx, account).await,
        false => Ok(Vec::new()),
    }
}
