//! Sends an invitation, which has two tokens: one for the inviter to pass on, and one for the
//! email.

use orgward_core::ids::{SpaceId, UserId};
use orgward_core::membership::Change;
use orgward_core::time::Duration;
use orgward_platform::error::{Error, Result};
use orgward_platform::limits::Limit;
use orgward_platform::mail::outbox::{DeliveryStatus, Envelope, PLATFORM};
use orgward_platform::mail::{Link, Mail, tenant_servers};
use orgward_platform::secret::{Secret, reveal};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::{Delivery, Invitation, store};
use crate::access::Tx;
use crate::access::requirement::CanView;
use crate::features::members::MembershipGuard;

/// Anyone can sign up and create a space, so these limits keep invitations from being used as spam.
const PER_INVITER: Limit = Limit {
    message_key: "too-many-invitations-by-sender",
    most: 500,
    window: Duration::minutes(60),
};
const PER_UNVERIFIED_INVITER: Limit = Limit {
    message_key: "too-many-invitations-by-unverified",
    most: 20,
    window: Duration::days(1),
};
const PER_INVITER_AND_RECIPIENT: Limit = Limit {
    message_key: "too-many-invitations-to-address",
    most: 20,
    window: Duration::minutes(60),
};
const PER_RECIPIENT: Limit =
    Limit { message_key: "too-many-invitations-received", most: 100, window: Duration::days(1) };
/// Counts invitations whether or not they are mailed. Matches the row limit of an import.
const PER_TENANT: Limit = Limit {
    message_key: "too-many-invitations-to-tenant",
    most: 100_000,
    window: Duration::days(1),
};

/// An invitation with the token for the inviter to pass on. The token is shown only once.
#[derive(Serialize, ToSchema)]
pub struct SentInvitation {
    #[serde(flatten)]
    pub invitation: Invitation,
    /// This token differs from the token in the email. An account that is created with this token
    /// has an unverified email address.
    #[serde(serialize_with = "reveal")]
    pub token: Secret,
    #[serde(serialize_with = "reveal")]
    pub accept_url: Secret,
}

pub(crate) async fn send(tx: &Tx, mut invitation: Invitation) -> Result<SentInvitation> {
    let mail_server = match may_use_own_server(tx, &invitation).await? {
        true => Some(invitation.tenant),
        false => tx.app().settings.mail_server.as_ref().map(|_| PLATFORM),
    };
    invitation.delivery = None;
    let may_mail = !tx.is_dry_run() && check_mail_limits(tx, &invitation, mail_server).await?;
    if let Some(mail_server) = mail_server.filter(|_| may_mail) {
        // A tenant can read mail sent through its own server, so a token sent that way doesn't
        // verify the address.
        let (_, url) = new_token(tx, &invitation, mail_server == PLATFORM).await?;
        let envelope =
            Envelope { mail_server, about: invitation.id.0, expires_at: invitation.expires_at };
        let mail = tx.mail(envelope, &mail(tx, &invitation, &url).await?).await?;
        store::set_mail(tx, invitation.id, mail).await?;
        invitation.delivery = Some(Delivery { status: DeliveryStatus::Queued, error: None });
    }
    let (token, accept_url) = new_token(tx, &invitation, false).await?;
    Ok(SentInvitation { invitation, token, accept_url })
}

/// Applies the rate limits, and returns whether the invitation may be mailed. Anyone can exhaust a
/// recipient's limit, so that limit only suppresses the email, and the inviter still gets a link.
async fn check_mail_limits(
    tx: &Tx,
    invitation: &Invitation,
    mail_server: Option<SpaceId>,
) -> Result<bool> {
    let Invitation { tenant, invited_by, email, .. } = invitation;
    let (throttle, now) = (&tx.app().throttle, tx.now());
    if mail_server.is_some() {
        throttle.take(PER_INVITER_AND_RECIPIENT, (invited_by, &**email), now).await?;
    }
    if tx.is_from_backend() {
        return Ok(true);
    }
    throttle.take(PER_TENANT, tenant, now).await?;
    if mail_server != Some(PLATFORM) {
        return Ok(true);
    }
    let limit = match store::is_unverified(tx, *invited_by, *tenant).await? {
        true => PER_UNVERIFIED_INVITER,
        false => PER_INVITER,
    };
    throttle.take(limit, invited_by.ok_or(tenant), now).await?;
    Ok(throttle.take(PER_RECIPIENT, &**email, now).await.is_ok())
}

/// Whoever configured a tenant's mail server can read the tokens that pass through it. So the
/// server is used only for invitations to a role that this person could currently assign.
async fn may_use_own_server(tx: &Tx, invitation: &Invitation) -> Result<bool> {
    let Some(setter) = tenant_servers::set_by(tx, invitation.tenant).await? else {
        return Ok(false);
    };
    let space = tx
        .facts()
        .resolve_space(invitation.space_id)
        .await?
        .ok_or_else(|| Error::not_found("space"))?;
    let Some(setter) = tx.facts().reauthorize::<CanView>(setter, space.clone(), tx.now()).await?
    else {
        return Ok(false);
    };
    let guard = MembershipGuard::new(tx, &space)?;
    let change =
        Change::Add { user: UserId(Uuid::nil()), to: &*guard.role_named(&invitation.role).await? };
    match guard.allow(setter.authority(), change).await {
        Err(error) if error.is_refusal() => Ok(false),
        outcome => outcome.map(|()| true),
    }
}

/// Creates a token, and returns it with its link.
async fn new_token(
    tx: &Tx,
    invitation: &Invitation,
    proves_mailbox: bool,
) -> Result<(Secret, Secret)> {
    let token = Secret::generate("owinv")?;
    store::add_token(tx, invitation.id, token.hash(), proves_mailbox).await?;
    let url = format!("{}/invitations/{}", tx.app().settings.public_url, token.expose());
    Ok((token, url.into()))
}

async fn mail(tx: &Tx, invitation: &Invitation, url: &Secret) -> Result<Mail> {
    let store::Names { space, inviter_email, inviter_name, .. } =
        store::names(tx, invitation).await?;
    let invited = match (inviter_name, inviter_email) {
        (Some(name), Some(email)) => format!("{name} ({email}) has invited you"),
        (_, Some(email)) => format!("{email} has invited you"),
        _ => "You are invited".to_owned(),
    };
    let (app, lifetime) = (&tx.app().settings.app_name, tx.model().invitations.expire_after);
    Ok(Mail {
        to: invitation.email.clone(),
        subject: format!("Join {space} on {app}"),
        body: format!("{invited} to join {space} on {app}, as {}.", invitation.role),
        link: Some(Link { label: "See the invitation".to_owned(), url: url.expose().to_owned() }),
        note: format!(
            "The invitation lasts {}. If you don't know the sender, ignore this message.",
            lifetime.in_words()
        ),
    })
}
