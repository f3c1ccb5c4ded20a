//! Signing in someone who has proved a mailbox. The address's account is theirs, or is made for them.

use orgward_core::ids::UserId;
use orgward_core::sign_in::SignInMethod;
use orgward_platform::error::Result;
use orgward_platform::fields::Email;
use orgward_platform::secret::Secret;

use super::FirstFactor;
use super::email_code::{self, MailboxProof};
use crate::access::{AnonymousContext, Changed, SelfAccess, Tx};
use crate::features::accounts::credentials;
use crate::features::accounts::sign_up::{self, Arrival, Newcomer};
use crate::features::accounts::{totp, verification};
use crate::features::invitations::PendingJoins;
use crate::features::sealed::Authentic;
use crate::features::sessions::Tokens;
use crate::features::users::{self, User};

/// What someone brings besides the proof.
pub struct Visitor {
    pub newcomer: Newcomer,
    /// Who is signed in already, in the same browser or by the request's token.
    pub signed_in: Option<SelfAccess>,
    pub totp: Option<Secret>,
}

pub async fn sign_in(
    anonymous: &AnonymousContext,
    proof: Authentic<MailboxProof>,
    visitor: Visitor,
) -> Result<Tokens> {
    super::attempt(anonymous, SignInMethod::EmailCode, async move |tx| {
        let mut events = Vec::new();
        email_code::lock_and_spend(tx, &proof, &visitor.newcomer).await?;
        let (user, arrival) =
            claim(tx, &proof.email, &visitor).await?.move_events_into(&mut events);
        let tokens = super::finish(tx, user, FirstFactor::EmailCode, visitor.totp.as_ref()).await?;
        Ok(Changed::with_events(tokens.move_events_into(&mut events).after(arrival), events))
    })
    .await
}

/// Finds or creates the account of an address that has just been proved, and verifies it. The
/// address must be locked, after the tenants that it may join.
pub(crate) async fn claim(
    tx: &Tx,
    email: &Email,
    visitor: &Visitor,
) -> Result<Changed<(UserId, Arrival)>> {
    let Some(user) = users::with_email(tx, email).await? else {
        return sign_up::create(tx, email.clone(), visitor.newcomer.clone(), true).await;
    };
    tx.attribute_to(user.id);
    let mut events = Vec::new();
    let credentials_dropped = !user.email_verified
        && !holds_account(tx, &user, visitor).await?
        && credentials::has_any(tx, user.id).await?;
    if credentials_dropped {
        events = credentials::drop_all(tx, &user).await?;
    }
    let waiting = PendingJoins::among_locked(user.email.clone());
    events.extend(verification::mark_verified(tx, &user, waiting).await?);
    Ok(Changed::with_events(
        (user.id, Arrival { credentials_dropped, ..Arrival::default() }),
        events,
    ))
}

/// The backend vouches that an account of its making is the address's, so its TOTP stands. Whoever
/// passes that has shown that they hold the account, and otherwise the sign-in is undone.
async fn holds_account(tx: &Tx, user: &User, visitor: &Visitor) -> Result<bool> {
    let is_signed_in =
        visitor.signed_in.as_ref().is_some_and(|me| verification::is_holder(me, user));
    Ok(is_signed_in || user.made_by_backend && totp::status(tx, user.id).await?.enabled)
}
