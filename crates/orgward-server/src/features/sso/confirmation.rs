//! An account's owner confirms, once, that a tenant's identity provider may sign them in.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::keyring::context;
use orgward_platform::limits::Limit;
use orgward_platform::mail::outbox::{Envelope, PLATFORM};
use orgward_platform::mail::{Link, Mail};
use orgward_platform::message;
use orgward_platform::secret::{Secret, random};
use serde::{Deserialize, Serialize};
use serde_json::json;
use uuid::Uuid;

use super::admission::{AssertedUser, sign_in_asserted};
use super::flow::{Outcome, TIMEOUT};
use super::{Connection, identities, no_connection, store};
use crate::access::{AnonymousContext, Changed, RefusalCap, SelfAccess, Tx};
use crate::app::{App, Settings};
use crate::features::accounts::credentials;
use crate::features::accounts::{password_check, totp, verification};
use crate::features::invitations::PendingJoins;
use crate::features::sealed::{self, Authentic, Payload, Sealed};
use crate::features::sso::domains;
use crate::features::users::User;
use crate::features::{scim, spaces, users};

const MAILS: Limit =
    Limit { message_key: "too-many-confirmation-mails", most: 6, window: Duration::minutes(60) };
const TRIES: Limit =
    Limit { message_key: "too-many-confirmation-tries", most: 10, window: Duration::minutes(15) };

/// A sign-in that awaits the user's answer. The provider has asserted this user in this browser.
#[derive(Clone, Serialize, Deserialize)]
pub struct Pending {
    pub(super) id: Uuid,
    pub tenant: SpaceId,
    trust: Uuid,
    pub user: UserId,
    /// The account's address, which may differ from the one that the provider has asserted.
    email: Email,
    #[serde(rename = "arrival")]
    pub(super) asserted: AssertedUser,
    made_at: Timestamp,
}

impl Payload for Pending {
    const CONTEXT: &str = context::SSO_PENDING;

    fn expires_at(&self) -> Timestamp {
        self.made_at.plus(TIMEOUT)
    }
}

/// The token of a mailed confirmation link. It works only in the browser that holds its
/// [`Pending`], so whoever runs the provider gains nothing if the account's owner follows a link
/// that they never asked for.
#[derive(Serialize, Deserialize)]
struct MailedToken {
    pending: Uuid,
    expires_at: Timestamp,
}

impl Payload for MailedToken {
    const CONTEXT: &str = context::SSO_MAILED;

    fn expires_at(&self) -> Timestamp {
        self.expires_at
    }
}

pub enum Proof {
    Password(Secret),
    Mailed(Secret),
    /// The browser has just signed in to the account, by any other method.
    Session(SelfAccess),
}

impl Pending {
    pub(super) fn new(
        app: &App,
        connection: &Connection,
        user: &User,
        asserted: AssertedUser,
    ) -> Result<Pending> {
        Ok(Pending {
            id: Uuid::from_bytes(random()?),
            tenant: connection.tenant,
            trust: connection.trust,
            user: user.id,
            email: user.email.clone(),
            asserted,
            made_at: app.now(),
        })
    }

    /// Starts a confirmation for a user whose session is confined to one tenant, and who wants to
    /// open their other tenants.
    pub async fn of_session(
        app: &App,
        me: &SelfAccess,
        next: &str,
    ) -> Result<Option<Authentic<Pending>>> {
        let Some(tenant) = me.confined_to() else { return Ok(None) };
        let connection =
            store::get(app.db.readers(), app, tenant).await?.ok_or_else(no_connection)?;
        let user = users::find(app.db.readers(), me.id).await?;
        let asserted = AssertedUser {
            id: None,
            email: user.email.clone(),
            name: None,
            request: None,
            next: next.to_owned(),
            replaces: None,
            confirmed_as: None,
        };
        Pending::new(app, &connection, &user, asserted).map(|pending| Some(Authentic(pending)))
    }

    pub fn email(&self) -> &Email {
        &self.email
    }

    /// Whether a session is of this account, and recent enough to confirm the link.
    pub fn is_confirmable_by(&self, app: &App, me: &SelfAccess) -> bool {
        me.id == self.user && me.sso().is_none() && !password_check::is_stale(app, me)
    }

    pub fn next(&self) -> &str {
        &self.asserted.next
    }

    fn event(&self, action: Action) -> Event {
        Event::on_user(action, self.user).with("sso_tenant_id", json!(self.tenant))
    }
}

pub fn lapsed() -> Error {
    Error::new(Code::TokenExpired, message!("sso-confirmation-lapsed"))
}

pub async fn mail_link(anonymous: &AnonymousContext, pending: Authentic<Pending>) -> Result<()> {
    let app = anonymous.app();
    app.settings
        .mail_server
        .as_ref()
        .ok_or_else(|| Error::new(Code::NoMailServer, message!("sso-confirmation-needs-mail")))?;
    app.throttle.take(MAILS, pending.user, app.now()).await?;
    let expires_at = pending.expires_at();
    let token = Authentic(MailedToken { pending: pending.id, expires_at }).seal(app)?;
    let sent = anonymous.change(async move |tx| {
        let team = spaces::find(tx, pending.tenant).await?.name;
        let mail = confirmation_mail(&tx.app().settings, &pending, &team, &token);
        let envelope = Envelope { mail_server: PLATFORM, about: pending.user.0, expires_at };
        tx.mail(envelope, &mail).await?;
        Ok(Changed::new((), pending.event(Action::SsoLinkRequested).with("mailed", json!(true))))
    });
    sent.await
}

fn confirmation_mail(settings: &Settings, pending: &Pending, team: &str, token: &str) -> Mail {
    let Settings { app_name, public_url, .. } = settings;
    Mail {
        to: pending.email().clone(),
        subject: format!("Confirm single sign-on for {app_name}"),
        body: format!(
            "Someone signed in to your {app_name} account through the identity provider of \
             {team}. If you confirm, it can sign you in to all your teams."
        ),
        link: Some(Link {
            label: "Confirm".to_owned(),
            url: format!("{public_url}/sso/confirm?token={token}"),
        }),
        note: "The link works for half an hour, in the browser that asked for it. If this wasn't \
               you, pass it on to nobody."
            .to_owned(),
    }
}

/// Records the confirmation and signs the user in. `code` is required if the user has TOTP on.
pub async fn confirm(
    anonymous: &AnonymousContext,
    Authentic(pending): Authentic<Pending>,
    proof: Proof,
    code: Option<Secret>,
) -> Result<Outcome> {
    let app = anonymous.app();
    let shown = match &proof {
        Proof::Password(password) => {
            password_check::check_password(
                app,
                anonymous.client_info.address,
                pending.user,
                password,
            )
            .await
        }
        Proof::Mailed(token) => Authentic::<MailedToken>::open(app, token.expose())
            .filter(|token| token.pending == pending.id)
            .map(drop)
            .ok_or_else(lapsed),
        Proof::Session(me) => pending.is_confirmable_by(app, me).then_some(()).ok_or_else(lapsed),
    };
    let linking = pending.clone();
    let linked = anonymous.change(async move |tx| {
        let waiting = PendingJoins::lock(tx, linking.email(), Some(linking.tenant)).await?;
        let linked = tx.savepoint(async {
            shown?;
            link(tx, &linking, waiting, &proof, code).await
        });
        let outcome = linked.await?.map(|events| Changed::with_events((), events));
        let event = async |error: &Error| {
            let is_wrong_guess = matches!(error.code, Code::WrongPassword | Code::InvalidTotp);
            Ok(is_wrong_guess.then(|| linking.event(Action::SsoLinkConfirmed)))
        };
        tx.record_outcome(outcome, RefusalCap::Uncapped, event).await
    });
    linked.await.flatten()?;
    let outcome = anonymous.change_in(pending.tenant, async move |tx, tenant| {
        let connection = still_connected(tx, &pending).await?;
        let asserted = AssertedUser { confirmed_as: Some(pending.user), ..pending.asserted };
        sign_in_asserted(tx, &tenant, connection, Ok(asserted)).await
    });
    outcome.await.flatten()
}

pub(super) async fn still_connected(tx: &Tx, pending: &Pending) -> Result<Connection> {
    let holds_domain =
        domains::holder(tx, pending.asserted.email.domain()).await? == Some(pending.tenant);
    let connection = store::get(tx, tx.app(), pending.tenant).await?;
    connection
        .filter(|connection| holds_domain && connection.trust == pending.trust)
        .ok_or_else(lapsed)
}

async fn link(
    tx: &Tx,
    pending: &Pending,
    waiting: PendingJoins,
    proof: &Proof,
    code: Option<Secret>,
) -> Result<Vec<Event>> {
    let (connection, user) =
        (still_connected(tx, pending).await?, users::lock(tx, pending.user).await?);
    if user.email != *pending.email()
        || !sealed::spend(tx, pending.id, pending.expires_at()).await?
    {
        return Err(lapsed());
    }
    let (mut events, is_mailed) = (Vec::new(), matches!(proof, Proof::Mailed(_)));
    if is_mailed && !user.is_vouched_for() {
        events = credentials::drop_all(tx, &user).await?;
    } else if let Proof::Session(me) = proof {
        tx.facts().signed_in(tx.app(), me.session().ok_or_else(lapsed)?.id).await?;
        credentials::check_may_change(tx.app(), tx, me).await?;
    } else {
        tx.app().throttle.take(TRIES, user.id, tx.now()).await?;
        let passed = totp::verify_code(tx, user.id, code.as_ref()).await?;
        if passed.is_none() && credentials::has_second_factor(tx.app(), tx, user.id).await? {
            return Err(credentials::two_factors_required());
        }
    }
    if is_mailed {
        events.extend(verification::mark_verified(tx, &user, waiting).await?);
    }
    identities::bind(tx, &connection, user.id, pending.asserted.id.as_ref()).await?;
    store::confirm(tx, user.id, &connection).await?;
    scim::retry(tx, pending.tenant, &user).await?;
    tx.attribute_to(user.id);
    let by = match proof {
        Proof::Password(_) => "password",
        Proof::Mailed(_) => "mail",
        Proof::Session(_) => "session",
    };
    events.push(pending.event(Action::SsoLinkConfirmed).with("by", json!(by)));
    Ok(events)
}

/// Whether the user must also give a one-time code to confirm.
pub async fn needs_code(
    anonymous: &AnonymousContext,
    pending: &Authentic<Pending>,
) -> Result<bool> {
    Ok(totp::status(anonymous.app().db.readers(), pending.user).await?.enabled)
}

/// Whether the user can confirm with a password.
pub async fn has_password(
    anonymous: &AnonymousContext,
    pending: &Authentic<Pending>,
) -> Result<bool> {
    password_check::has_password(anonymous.app(), anonymous.app().db.readers(), pending.user).await
}
