//! Keeps a tenant's members in step with its SCIM records. The user of an active record is a
//! member, provided that the record's email is in one of the tenant's verified domains.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::membership::Change;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::message;

use super::client::{ScimClient, ScimTx};
use super::store;
use super::users::{self as records, Record};
use crate::access::{AnonymousContext, Tx};
use crate::features::members::{self, MembershipGuard};
use crate::features::sso;
use crate::features::sso::domains;
use crate::features::sso::reach::Reach;
use crate::features::users::{self, User};

const RETRY_AFTER: Duration = Duration::days(1);

async fn is_in_verified_domain(scim: &ScimTx<'_>, email: Option<&Email>) -> Result<bool> {
    let Some(email) = email else { return Ok(false) };
    Ok(domains::holder(scim.tx, email.domain()).await? == Some(scim.tenant()))
}

/// When to retry a record. An active record is retried until it has an account that is known to
/// belong to the person whom it describes.
async fn retry_at(scim: &ScimTx<'_>, record: &Record) -> Result<Option<Timestamp>> {
    let waits = match record.user {
        Some(user) => !is_known(scim, user).await?,
        None => is_in_verified_domain(scim, record.email().as_ref()).await?,
    };
    Ok((waits && record.is_active()).then(|| scim.tx.now().plus(RETRY_AFTER)))
}

pub async fn is_known(scim: &ScimTx<'_>, user: UserId) -> Result<bool> {
    sso::is_account_trusted(scim.tx, scim.tenant(), &users::find(scim.tx, user).await?).await
}

pub async fn save(scim: &ScimTx<'_>, record: &Record) -> Result<()> {
    store::save(scim.tx, scim.tenant(), scim.token, record, retry_at(scim, record).await?).await
}

/// Finds or creates the record's account, and adds it to the tenant or removes it.
pub async fn sync_membership(
    scim: &ScimTx<'_>,
    old: Option<&Record>,
    record: &mut Record,
) -> Result<Vec<Event>> {
    let (tx, tenant, mut events) = (scim.tx, scim.by.space(), Vec::new());
    if let Some((old, user)) = old.zip(record.user) {
        events = update_account(scim, old, record, user).await?;
    }
    let is_wanted =
        record.is_active() && is_in_verified_domain(scim, record.email().as_ref()).await?;
    let mut is_new_account = false;
    let found = match (record.user, record.email()) {
        (Some(user), _) => Some(users::lock(tx, user).await?),
        (None, Some(email)) => match users::lock_by_email(tx, &email).await? {
            None if is_wanted => {
                is_new_account = true;
                let created = sso::create_account(tx, tenant.id, email, record.name()).await?;
                Some(created.move_events_into(&mut events))
            }
            found => found,
        },
        (None, None) => None,
    };
    let Some(user) = found else { return Ok(events) };
    let is_member = members::find_in(tx, tenant.id, user.id).await?.is_some();
    let is_known = sso::is_account_trusted(tx, tenant.id, &user).await?;
    let joins = !is_member
        && is_wanted
        && is_known
        && is_in_verified_domain(scim, Some(&user.email)).await?;
    if !is_member && !joins {
        record.user.take_if(|_| record.document.get("active").is_none_or(|active| *active == true));
        return Ok(events);
    }
    let rival = store::rival_for_user(tx, tenant.id, record, user.id).await?;
    match &rival {
        Some(_) if !record.is_active() => return Ok(events),
        Some(rival) if rival.is_active => return Err(records::taken("emails")),
        Some(rival) => {
            check_may_manage(scim, user.id).await?;
            events.push(records::detach(scim, rival.id).await?);
        }
        None => {}
    }
    if rival.is_some() || (record.user.is_none() && joins && !is_new_account) {
        events.extend(sso::hand_over(tx, tenant.id, &user).await?);
    }
    record.user = Some(user.id);
    if !record.is_active() {
        events.extend(end(scim, record.user).await?);
        return Ok(events);
    }
    if joins {
        let role = sso::default_role(tx, tenant).await?;
        scim.check_reaches(&role)?;
        let ceiling = scim.reach.map_or(i64::MAX, Reach::rank);
        events.extend(
            sso::enrol(tx, tenant, scim.by.authority(), ceiling, &user, Some(&role)).await?,
        );
    }
    for group in
        store::groups_lacking(tx, record.id, user.id).await?.into_iter().filter(|_| is_known)
    {
        events.extend(scim.editor_of(&group).await?.add_for_provider(&group, &[user.id]).await?);
    }
    Ok(events)
}

/// The address that the record has newly been given. An inactive record's address doesn't count
/// until the record is active again.
fn new_address(old: &Record, record: &Record, account: &User) -> Option<Email> {
    let (before, email) = (old.email(), record.email()?);
    let is_new = before.as_ref() != Some(&email) || !old.is_active();
    let marks_deletion = [before.as_ref(), Some(&account.email)]
        .into_iter()
        .flatten()
        .any(|of| is_soft_deleted(&email, of));
    (record.is_active() && is_new && !marks_deletion && email != account.email).then_some(email)
}

/// When Entra ID soft-deletes a user, it puts their object id before their user name.
fn is_soft_deleted(email: &Email, original: &Email) -> bool {
    let prefix = email.strip_suffix(&**original).unwrap_or_default();
    prefix.len() == 32 && prefix.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Copies the record's new name or email to the account, if the tenant may change that account.
/// Otherwise the account stays as it is, and remains the record's.
async fn update_account(
    scim: &ScimTx<'_>,
    old: &Record,
    record: &Record,
    user: UserId,
) -> Result<Vec<Event>> {
    let account = users::lock(scim.tx, user).await?;
    let mut email = new_address(old, record, &account);
    if email.is_some() && !is_in_verified_domain(scim, email.as_ref()).await? {
        // The member couldn't sign in with that address, and the provider should hear of it.
        if old.is_active() {
            let unverified = Error::new(Code::DomainUnproven, message!("scim-domain-unverified"));
            return Err(unverified.about("emails"));
        }
        email = None;
    }
    // The record's address signs in as its member, so changing it takes the right to manage them.
    let is_readdressed = record.is_active()
        && (record.email() != old.email() || !old.is_active())
        && record.email().is_some_and(|email| email != account.email);
    // Roles in projects and on resources come with the account, and a reach doesn't cover them.
    if is_readdressed && scim.reach.is_some() {
        return Err(Error::forbidden(message!("setup-link-no-readdressing")));
    }
    match check_may_manage(scim, user).await {
        Err(error) if is_readdressed || !error.is_refusal() => return Err(error),
        Err(_) => return Ok(Vec::new()),
        Ok(()) => {}
    }
    let name =
        if record.name() == old.name() { account.display_name.clone() } else { record.name() };
    let mut events = Vec::new();
    sso::follow_provider(scim.tx, scim.tenant(), account, email.as_ref(), name)
        .await?
        .move_events_into(&mut events);
    Ok(events)
}

async fn check_may_manage(scim: &ScimTx<'_>, user: UserId) -> Result<()> {
    let guard = MembershipGuard::new(scim.tx, scim.by.space())?;
    let Some(role) = guard.highest_role_of(user).await? else { return Ok(()) };
    scim.check_reaches(&role)?;
    guard.allow(scim.by.authority(), Change::Withdraw { role: &role }).await
}

pub async fn end(scim: &ScimTx<'_>, user: Option<UserId>) -> Result<Vec<Event>> {
    let Some(user) = user else { return Ok(Vec::new()) };
    match members::find_in(scim.tx, scim.tenant(), user).await? {
        Some(member) => {
            if scim.reach.is_some() {
                check_may_manage(scim, user).await?;
            }
            members::remove_member_in_tx(scim.tx, scim.by.authority(), scim.by.space(), &member)
                .await
        }
        None => Ok(Vec::new()),
    }
}

/// What SCIM says of whether a user should be a member.
pub(crate) enum Provisioned {
    Active,
    Deactivated,
    /// The user has no record, or an administrator has removed them since it was written.
    No,
}

/// `None` if the user has no record.
pub(crate) async fn is_record_active(
    tx: &Tx,
    tenant: SpaceId,
    user: &User,
) -> Result<Option<bool>> {
    let record = store::about(tx, tenant, user.id, &user.email).await?;
    Ok(record.map(|(_, state)| !matches!(state, Provisioned::Deactivated)))
}

/// Schedules an immediate retry of the user's SCIM record.
pub(crate) async fn retry(tx: &Tx, tenant: SpaceId, user: &User) -> Result<Provisioned> {
    let Some((record, state)) = store::about(tx, tenant, user.id, &user.email).await? else {
        return Ok(Provisioned::No);
    };
    store::set_retry(tx, record, Some(tx.now())).await.map(|()| state)
}

/// Retries the records that are waiting for a verified domain, a free seat or a known account.
pub async fn catch_up(anonymous: &AnonymousContext) -> Result<()> {
    let (db, now) = (&anonymous.app().db, anonymous.app().now());
    for (id, tenant, token) in store::due(db.readers(), now).await? {
        db.transact(async move |conn| {
            store::set_retry(conn, id, Some(now.plus(RETRY_AFTER))).await
        })
        .await?;
        let Some(client) = ScimClient::resume(anonymous, tenant, token).await? else { continue };
        let tried = client.change(Action::ScimUserUpdated, async move |scim| {
            let record = records::find(scim, id).await?;
            let retry_at = retry_at(scim, &record).await?;
            scim.tx.bookkeeping(store::set_retry(scim.tx, id, retry_at)).await?;
            records::write(scim, &record, record.clone()).await
        });
        if let Err(error) = tried.await
            && error.code.status() >= 500
        {
            return Err(error);
        }
    }
    Ok(())
}
