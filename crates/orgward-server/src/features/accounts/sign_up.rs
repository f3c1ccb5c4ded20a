//! Creating an account for a stranger, by whichever method they come.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::Level;
use orgward_core::time::Duration;
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Name};
use orgward_platform::limits::{Limit, network_of};
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::ToSchema;

use super::{emails, enforcement, joining};
use crate::access::facts::Facts;
use crate::access::{AnonymousContext, Changed, Tx};
use crate::features::invitations::{self, PendingJoins};
use crate::features::sessions::{NextStep, Tokens};
use crate::features::sign_in::{self, FAILURES_PER_CLIENT, FirstFactor};
use crate::features::sso::domains;
use crate::features::users::{self, links::Purpose};
use crate::features::users::{User, passwords};
use crate::features::{invite_links, members, spaces};

const SIGNUPS_PER_CLIENT: Limit =
    Limit { message_key: "too-many-sign-ups", most: 1000, window: Duration::minutes(60) };

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Signup {
    email: Email,
    password: Secret,
    display_name: Option<Name>,
    /// An invitation to accept while signing up, which must be for `email`, or an invitation link's token.
    invitation_token: Option<Secret>,
    /// The name of the new tenant, if the model creates a tenant for each new user.
    tenant_name: Option<Name>,
    #[serde(skip)]
    pub shows_offers_first: bool,
}

/// What a stranger brings to their new account, if one is created for them.
#[derive(Clone, Default)]
pub struct Newcomer {
    pub display_name: Option<Name>,
    pub invitation_token: Option<Secret>,
    pub tenant_name: Option<Name>,
    /// Create no tenant for someone who could join one, because the caller will offer that first.
    pub shows_offers_first: bool,
}

/// What a sign-in did, besides starting a session.
#[derive(Clone, Copy, Default)]
pub struct Arrival {
    pub is_new: bool,
    pub joined: Option<(Level, SpaceId)>,
    /// The account is new, and could join a tenant, now or once its address is verified.
    pub has_offers: bool,
    pub next_step: Option<NextStep>,
    pub credentials_dropped: bool,
}

pub async fn with_password(anonymous: &AnonymousContext, signup: Signup) -> Result<Tokens> {
    let Signup { email, password, display_name, invitation_token, tenant_name, shows_offers_first } =
        signup;
    let newcomer = Newcomer { display_name, invitation_token, tenant_name, shows_offers_first };
    let (app, address) = (anonymous.app(), anonymous.client_info.address);
    let (client, now) = (network_of(address), app.now());
    app.cache.sync().await?;
    check_is_admitted(Facts::Cached(&app.cache), app.db.readers(), &email, &newcomer, false)
        .await?;
    app.throttle.check(FAILURES_PER_CLIENT, client, now).await?;
    app.throttle.check(SIGNUPS_PER_CLIENT, client, now).await?;
    let hash = passwords::hash_new(app, address, "password", &password, &email).await?;
    let outcome = anonymous.change(async move |tx| {
        lock_tenants(tx, &email, &newcomer).await?;
        let mut events = Vec::new();
        let (user, arrival) =
            create(tx, email, newcomer, false).await?.move_events_into(&mut events);
        passwords::insert(tx, user, &hash).await?;
        let tokens = sign_in::finish(tx, user, FirstFactor::Password, None).await?;
        Ok(Changed::with_events(tokens.move_events_into(&mut events).after(arrival), events))
    });
    match outcome.await {
        Err(error) if error.code == Code::AlreadyExists => {
            // This response reveals that the email has an account, so it counts against the
            // client's rate limit.
            _ = app.throttle.take(FAILURES_PER_CLIENT, client, now).await;
            Err(Error::new(Code::AlreadyExists, message!("email-has-account")).about("email"))
        }
        outcome => outcome,
    }
}

/// Where sign-up is closed, it takes an invitation: its token, or proof of the invited mailbox.
async fn check_is_admitted(
    facts: Facts<'_>,
    conn: &Reader,
    email: &Email,
    newcomer: &Newcomer,
    proves_mailbox: bool,
) -> Result<()> {
    let now = facts.now();
    match &newcomer.invitation_token {
        Some(token) if invite_links::is_token(token) => {
            invite_links::joining::check_admits(facts, conn, token, email).await.map(drop)
        }
        Some(token) => invitations::by_token(conn, token, now).await?.check_is_for(email),
        None if facts.model().signup.open => Ok(()),
        None if proves_mailbox && invitations::any_pending_for(conn, email, now).await? => Ok(()),
        None => Err(Error::new(Code::SignupClosed, message!("sign-up-closed"))),
    }
}

/// Locks the tenants that the address may join. Call this before locking its account.
pub(crate) async fn lock_tenants(tx: &Tx, email: &Email, newcomer: &Newcomer) -> Result<()> {
    PendingJoins::lock(tx, email, invited_to(tx, newcomer).await?).await.map(drop)
}

async fn invited_to(conn: &Reader, newcomer: &Newcomer) -> Result<Option<SpaceId>> {
    match &newcomer.invitation_token {
        Some(token) if invite_links::is_token(token) => {
            invite_links::joining::tenant_of(conn, token).await
        }
        Some(token) => invitations::tenant_of_token(conn, token).await,
        None => Ok(None),
    }
}

/// Creates an account that has no credential yet. Call [`lock_tenants`] first.
pub(crate) async fn create(
    tx: &Tx,
    email: Email,
    newcomer: Newcomer,
    proves_mailbox: bool,
) -> Result<Changed<(UserId, Arrival)>> {
    let tenant = invited_to(tx, &newcomer).await?;
    check_is_admitted(
        tenant.map_or(tx.facts(), |tenant| tx.facts_in(tenant)),
        tx,
        &email,
        &newcomer,
        proves_mailbox,
    )
    .await?;
    tx.app().throttle.take(SIGNUPS_PER_CLIENT, tx.client_network(), tx.now()).await?;
    let Newcomer { display_name, invitation_token, tenant_name, shows_offers_first } = newcomer;
    let (mut invited, mut link) = (None, None);
    match invitation_token {
        Some(token) if invite_links::is_token(&token) => link = tenant.zip(Some(token)),
        Some(token) => invited = Some(invitations::by_token(tx, &token, tx.now()).await?),
        None => {}
    }
    enforcement::check_may_sign_up(tx, &email, tenant).await?;
    let user = User {
        display_name: display_name.or_else(|| invited.as_ref()?.invitation.display_name.clone()),
        email_verified: proves_mailbox
            || invited.as_ref().is_some_and(|pending| pending.proves_mailbox),
        ..User::new(tx, email)
    };
    tx.attribute_to(user.id);
    let (mut events, mut arrival) = (
        vec![users::insert(tx, &user, None).await?],
        Arrival { is_new: true, ..Arrival::default() },
    );
    if let Some(pending) = invited {
        let accepted = invitations::accept(tx, pending.invitation, user.id)
            .await?
            .move_events_into(&mut events);
        arrival.joined = Some((accepted.level, accepted.space_id));
    }
    let mut must_verify = false;
    if let Some((tenant, token)) = &link {
        match invite_links::joining::join(tx, *tenant, token, &user).await {
            Ok(joined) => {
                let accepted = joined.move_events_into(&mut events);
                arrival.joined = Some((accepted.level, accepted.space_id));
            }
            // They open the link again once their address is verified. Where sign-up is closed, that
            // would give accounts to any number of people whom the link isn't for.
            Err(error) if error.code == Code::EmailUnverified && tx.model().signup.open => {
                must_verify = true
            }
            Err(error) => return Err(error),
        }
    }
    if user.email_verified {
        events.extend(PendingJoins::among_locked(user.email.clone()).join(tx, user.id).await?);
    } else {
        events.extend(ask_to_verify(tx, &user).await?);
    }
    arrival.next_step = joining::next_step(tx.app(), tx, &user)
        .await?
        .or(must_verify.then_some(NextStep::VerifyEmail));
    if link.is_none() && members::tenants_of(tx, user.id).await?.is_empty() {
        arrival.has_offers = invitations::any_pending_for(tx, &user.email, tx.now()).await?
            || domains::joining::open_to(tx, &user.email).await?.is_some();
        if tx.model().signup.creates_tenant && !(shows_offers_first && arrival.has_offers) {
            spaces::create_first_tenant(tx, user.id, tenant_name)
                .await?
                .move_events_into(&mut events);
        }
    }
    Ok(Changed::with_events((user.id, arrival), events))
}

async fn ask_to_verify(tx: &Tx, user: &User) -> Result<Option<Event>> {
    if !emails::can_send(tx) {
        return Ok(None);
    }
    match emails::send_link(tx, Purpose::VerifyEmail, user.id, &user.email).await {
        Ok(()) => Ok(Some(Event::on_user(Action::EmailVerificationSent, user.id))),
        // The user can request the verification mail later.
        Err(error) if error.code == Code::RateLimited => Ok(None),
        Err(error) => Err(error),
    }
}
