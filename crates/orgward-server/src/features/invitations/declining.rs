//! An invited person says no, which frees their seat.

use orgward_core::action::Action;
use orgward_platform::error::{Error, Result};
use orgward_platform::mail::Mail;
use orgward_platform::mail::outbox::{self};
use orgward_platform::secret::Secret;
use serde_json::json;

use super::{Invitation, store};
use crate::access::{AnonymousContext, AuthContext, Changed, SelfAccess, Tx};
use crate::features::users::{self, User};

/// The token is enough, so that nobody needs an account to decline.
pub async fn by_token(anonymous: &AnonymousContext, token: Secret) -> Result<()> {
    let app = anonymous.app();
    let tenant = super::by_token(app.db.readers(), &token, app.now()).await?.invitation.tenant;
    let declined = anonymous.change_in(tenant, async move |tx, _| {
        decline(tx, super::by_token(tx, &token, tx.now()).await?.invitation).await
    });
    declined.await
}

/// Declines an invitation to the caller's address, if that is known to be theirs.
pub async fn by_id(auth: &AuthContext, id: &str) -> Result<()> {
    let tenant = super::tenant_of(auth.readers(), id).await?;
    let id = id.to_owned();
    let operation = async move |tx: &Tx, me: SelfAccess| {
        me.require_covers(None)?;
        let user = Some(users::find(tx, me.id).await?).filter(User::is_vouched_for);
        let user = user.ok_or_else(|| Error::not_found("invitation"))?;
        decline(tx, super::by_id(tx, &id, &user.email).await?).await
    };
    auth.change_account_in(Vec::from_iter(tenant), Action::InvitationDeclined, operation).await
}

async fn decline(tx: &Tx, invitation: Invitation) -> Result<Changed<()>> {
    store::decline(tx, invitation.id).await?;
    outbox::cancel(tx, invitation.id.0).await?;
    tell_inviter(tx, &invitation).await?;
    let event = invitation.event(Action::InvitationDeclined);
    Ok(Changed::new((), event.before_after(invitation.audit_values(), json!(null))))
}

async fn tell_inviter(tx: &Tx, invitation: &Invitation) -> Result<()> {
    let settings = &tx.app().settings;
    let Some(inviter) = invitation.invited_by.filter(|_| settings.mail_server.is_some()) else {
        return Ok(());
    };
    let Some(to) = users::trusted_address(tx, inviter).await? else { return Ok(()) };
    let space = store::names(tx, invitation).await?.space;
    let mail = Mail {
        to,
        subject: format!("An invitation to {space} was declined"),
        body: format!("{} has declined your invitation to {space}.", &*invitation.email),
        link: None,
        note: format!("You get this because you sent the invitation in {}.", settings.app_name),
    };
    tx.mail_notice(inviter, &mail).await
}
