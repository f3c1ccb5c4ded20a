//! Which account a provider's assertion signs in to, or is linked to.

use orgward_core::action::Action;
use orgward_core::ids::UserId;
use orgward_core::sign_in::SignInMethod;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::SystemRole;
use orgward_platform::message;
use uuid::Uuid;

use super::flow::{self, AddressTrust, Assertion, Profile};
use super::identities;
use super::providers::SignInProvider;
use crate::access::{AnonymousContext, AuthContext, Changed, SelfAccess, Tx};
use crate::features::accounts::sign_up::{self, Arrival};
use crate::features::accounts::{credentials, emails, password_check, totp};
use crate::features::sealed::{self, Authentic, Payload};
use crate::features::sessions::Tokens;
use crate::features::sign_in::email_code::{self, MailboxProof};
use crate::features::sign_in::mailbox::{self, Visitor};
use crate::features::sign_in::{self, FirstFactor};
use crate::features::users::{self, User};

/// The page that the link in [`mail_code`]'s mail opens.
pub const PROOF_PAGE: &str = "/login/social-proof";

/// Fails with `AccountProofRequired` if the person must first prove the asserted address, by
/// [`mail_code`], or sign in to its account and [`link`] the identity.
pub async fn sign_in(
    anonymous: &AnonymousContext,
    Authentic(assertion): Authentic<Assertion>,
    proof: Option<Authentic<MailboxProof>>,
    mut visitor: Visitor,
) -> Result<Tokens> {
    visitor.newcomer.display_name = assertion.profile.name.clone();
    sign_in::attempt(anonymous, SignInMethod::Social, async move |tx| {
        let provider = flow::enabled(tx.app(), tx, &assertion.provider.to_string()).await?;
        let (profile, mut events) = (&assertion.profile, Vec::new());
        let (identity, user, arrival) = match identities::lock(tx, &provider.issuer, profile)
            .await?
        {
            Some((identity, user)) => (identity, user, Arrival::default()),
            None => {
                let found = account_for(tx, &provider, profile, proof.as_deref(), &visitor).await?;
                let (user, arrival) = found.move_events_into(&mut events);
                (
                    link_to(tx, &provider, profile, user, arrival.is_new)
                        .await?
                        .move_events_into(&mut events),
                    user,
                    arrival,
                )
            }
        };
        tx.attribute_to(user);
        spend(tx, &assertion).await?;
        identities::note_use(tx, identity, profile).await?;
        let tokens =
            sign_in::finish(tx, user, FirstFactor::Social { identity }, visitor.totp.as_ref())
                .await?;
        Ok(Changed::with_events(tokens.move_events_into(&mut events).after(arrival), events))
    })
    .await
}

async fn spend(tx: &Tx, assertion: &Assertion) -> Result<()> {
    sealed::spend(tx, assertion.id, assertion.expires_at())
        .await?
        .then_some(())
        .ok_or_else(flow::lapsed)
}

/// The account that a new identity joins, or a new one. An address that only the provider has
/// verified makes an unverified account, which the mailbox's present holder can claim.
async fn account_for(
    tx: &Tx,
    provider: &SignInProvider,
    profile: &Profile,
    proof: Option<&MailboxProof>,
    visitor: &Visitor,
) -> Result<Changed<(UserId, Arrival)>> {
    let no_email = || Error::new(Code::SocialSignInFailed, message!("social-no-email"));
    let email = profile.email.as_ref().ok_or_else(no_email)?;
    if let Some(proof) = proof.filter(|proof| proof.email == *email) {
        email_code::lock_and_spend(tx, proof, &visitor.newcomer).await?;
        let claimed = mailbox::claim(tx, email, visitor).await?;
        let user = users::with_email(tx, email).await?.ok_or_else(flow::lapsed)?;
        return check_mailbox_suffices(tx, &user).await.map(|()| claimed);
    }
    let (newcomer, runs_mailbox) = (&visitor.newcomer, profile.trust == AddressTrust::RunsMailbox);
    let needs_proof = Error::new(Code::AccountProofRequired, message!("social-needs-proof"));
    sign_up::lock_tenants(tx, email, newcomer).await?;
    if let Some(user) = users::lock_by_email(tx, email).await? {
        // With another identity there already, the address may have been given to someone new.
        let joins_unasked = runs_mailbox
            && user.email_verified
            && check_mailbox_suffices(tx, &user).await.is_ok()
            && !identities::has_one_at(tx, user.id, &provider.issuer).await?;
        return joins_unasked
            .then(|| Changed::nothing((user.id, Arrival::default())))
            .ok_or(needs_proof);
    }
    // Asking whether or not there is an account tells nothing to someone who only typed the address.
    let may_be_invited = !tx.model().signup.open && newcomer.invitation_token.is_none();
    if !runs_mailbox
        && emails::can_send(tx)
        && (profile.trust == AddressTrust::Unverified || may_be_invited)
    {
        return Err(needs_proof);
    }
    sign_up::create(tx, email.clone(), newcomer.clone(), runs_mailbox).await
}

/// Linking adds a credential, which takes two factors if the account has them. TOTP is asked for
/// when the sign-in finishes, and a passkey can't be.
async fn check_mailbox_suffices(tx: &Tx, user: &User) -> Result<()> {
    if user.system_role == SystemRole::Admin {
        return Err(Error::new(Code::TwoFactorsRequired, message!("social-admin-must-sign-in")));
    }
    let needs_passkey = credentials::has_second_factor(tx.app(), tx, user.id).await?
        && !totp::status(tx, user.id).await?.enabled;
    if needs_passkey { Err(credentials::two_factors_required()) } else { Ok(()) }
}

async fn link_to(
    tx: &Tx,
    provider: &SignInProvider,
    profile: &Profile,
    user: UserId,
    is_new_account: bool,
) -> Result<Changed<Uuid>> {
    let (id, event) =
        identities::insert(tx, user, &provider.issuer, &profile.subject, profile.email.as_deref())
            .await?;
    let user = users::find(tx, user).await?;
    if !is_new_account {
        identities::warn(tx, &user, &provider.name, profile.email.as_deref(), "linked").await?;
    }
    Ok(Changed::new(id, event))
}

/// Mails a code to the asserted address, even in a model that doesn't sign people in by code.
pub async fn mail_code(
    anonymous: &AnonymousContext,
    assertion: &Authentic<Assertion>,
) -> Result<()> {
    let email = assertion.profile.email.clone().ok_or_else(flow::lapsed)?;
    email_code::send_for_page(anonymous, email, PROOF_PAGE, None).await
}

/// Links the identity to the caller's account. Either this session asked for that, or the person
/// has just signed in to the account of the asserted address.
pub async fn link(auth: &AuthContext, Authentic(assertion): Authentic<Assertion>) -> Result<()> {
    let operation = async move |tx: &Tx, me: SelfAccess| {
        let session = me.session().ok_or_else(flow::lapsed)?;
        match assertion.linking_for {
            Some(asker) if asker == session.id => {}
            Some(_) => return Err(flow::lapsed()),
            None if !assertion.is_about(&me) => {
                return Err(Error::new(Code::WrongAccount, message!("social-other-account")));
            }
            None => password_check::require_fresh(tx.app(), &me)?,
        }
        credentials::check_may_change(tx.app(), tx, &me).await?;
        let provider = flow::enabled(tx.app(), tx, &assertion.provider.to_string()).await?;
        spend(tx, &assertion).await?;
        Ok(link_to(tx, &provider, &assertion.profile, me.id, false).await?.map(drop))
    };
    auth.change_account(Action::IdentityLinked, operation).await
}

impl Assertion {
    pub fn is_about(&self, me: &SelfAccess) -> bool {
        self.profile.email.as_ref().is_some_and(|email| me.has_email(email))
    }
}
