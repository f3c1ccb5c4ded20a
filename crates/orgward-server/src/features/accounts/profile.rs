//! Reading, editing and deleting the caller's own account.

use orgward_core::action::Action;
use orgward_platform::error::Result;
use orgward_platform::fields::{Email, Name, null_or_value};
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::password_check::{self, Confirmed};
use super::{credentials, totp, verification};
use crate::access::{AuthContext, Changed, SelfAccess, Tx, Version, Versioned};
use crate::features::accounts::password_check::Confirmation;
use crate::features::users::{self, User, links};

#[derive(Serialize, ToSchema)]
pub struct Account {
    #[serde(flatten)]
    pub user: User,
    pub has_password: bool,
    pub totp_enabled: bool,
    /// The new email address, while a change is waiting to be confirmed.
    pub pending_email: Option<Email>,
}

impl Versioned for Account {
    fn version(&self) -> Version {
        self.user.version()
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AccountPatch {
    #[serde(default, deserialize_with = "null_or_value")]
    display_name: Option<Option<Name>>,
    /// The change takes effect when the user follows the link that is mailed to the new address.
    /// The present address cancels a pending change, unless `display_name` is sent too.
    email: Option<Email>,
    /// Required to change `email`, unless the session is less than 10 minutes old.
    current_password: Option<Secret>,
}

/// A validated patch. A change of email comes with proof that the caller's identity was confirmed.
struct Edit {
    display_name: Option<Option<Name>>,
    email: Option<(Email, Confirmed)>,
    cancels_change: bool,
}

/// What an update did about the user's address.
pub enum EmailOutcome {
    Unchanged,
    Changed,
    LinkSent,
    ChangeCancelled,
}

impl AccountPatch {
    async fn prepare(self, auth: &AuthContext, me: &SelfAccess) -> Result<Edit> {
        // A program that saves a whole profile repeats the address without meaning to cancel.
        let names_only_email = self.email.is_some() && self.display_name.is_none();
        let email = match self.email.filter(|email| !me.has_email(email)) {
            Some(email) => {
                let confirmation = Confirmation { current_password: self.current_password };
                Some((email, password_check::confirm(auth, Ok(confirmation)).await?))
            }
            None => None,
        };
        let cancels_change = names_only_email && email.is_none();
        Ok(Edit { display_name: self.display_name, email, cancels_change })
    }
}

pub async fn get(auth: &AuthContext, me: SelfAccess) -> Result<Account> {
    let conn = auth.readers();
    let user = users::find(conn, me.id).await?;
    Ok(Account {
        has_password: password_check::has_password(auth.app(), conn, me.id).await?,
        totp_enabled: totp::status(conn, me.id).await?.enabled,
        pending_email: links::pending_email(conn, me.id, auth.app().now()).await?,
        user,
    })
}

pub async fn update(auth: &AuthContext, patch: AccountPatch) -> Result<EmailOutcome> {
    let edit = patch.prepare(auth, &auth.self_access()?).await;
    let operation = async move |tx: &Tx, me: SelfAccess| {
        let edit = edit?;
        let (old, mut events) = (users::find(tx, me.id).await?, Vec::new());
        tx.check_version(&old)?;
        let display_name = edit.display_name.unwrap_or_else(|| old.display_name.clone());
        let renamed = User { display_name, ..old.clone() };
        let user = users::save(tx, &old, renamed, Action::UserUpdated)
            .await?
            .move_events_into(&mut events);
        let outcome = match edit.email {
            Some((email, confirmed)) => {
                credentials::check_may_change(tx.app(), tx, &me).await?;
                verification::request_change(tx, user, email, confirmed).await?
            }
            None if edit.cancels_change => verification::cancel_change(tx, &me).await?,
            None => Changed::nothing(EmailOutcome::Unchanged),
        };
        Ok(Changed::with_events(outcome.move_events_into(&mut events), events))
    };
    auth.change_account(Action::UserUpdated, operation).await
}

pub async fn delete(auth: &AuthContext, confirmation: Result<Confirmation>) -> Result<()> {
    let confirmed = password_check::confirm(auth, confirmation).await;
    let operation = async move |tx: &Tx, me: SelfAccess| {
        confirmed?;
        let user = users::find(tx, me.id).await?;
        tx.check_version(&user)?;
        users::erase(tx, user).await
    };
    auth.erase_account(operation).await
}
