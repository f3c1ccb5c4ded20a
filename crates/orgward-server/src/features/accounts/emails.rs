//! Mail about an account. It never goes through a tenant's mail server, where the tenant could read
//! it.

use orgward_core::ids::UserId;
use orgward_core::time::Duration;
use orgward_platform::error::Result;
use orgward_platform::fields::Email;
use orgward_platform::limits::Limit;
use orgward_platform::mail::outbox::{Envelope, PLATFORM};
use orgward_platform::mail::{Link, Mail};

use crate::access::Tx;
use crate::features::users::User;
use crate::features::users::links::{self, Purpose};

/// Counted per recipient, so that Orgward can't be used to flood a mailbox.
const LINKS: Limit =
    Limit { message_key: "too-many-account-mails", most: 6, window: Duration::minutes(60) };

pub(crate) fn can_send(tx: &Tx) -> bool {
    tx.app().settings.mail_server.is_some()
}

/// Mails a one-time link.
pub(crate) async fn send_link(tx: &Tx, purpose: Purpose, user: UserId, to: &Email) -> Result<()> {
    let kind = purpose == Purpose::ResetPassword;
    tx.app().throttle.take(LINKS, (kind, &**to), tx.now()).await?;
    let link = links::issue(tx, purpose, Some(user), Some(to)).await?;
    let app = &tx.app().settings.app_name;
    let (label, body) = match purpose {
        Purpose::ResetPassword => (
            "Reset your password",
            format!("Someone asked to reset the password of your {app} account."),
        ),
        Purpose::ChangeEmail => (
            "Confirm your new address",
            format!("Someone asked to move their {app} account to this address."),
        ),
        _ => (
            "Verify your address",
            format!("Confirm that this address belongs to your {app} account."),
        ),
    };
    let mail = Mail {
        to: to.clone(),
        subject: format!("{label} for {app}"),
        body,
        link: Some(Link { label: label.to_owned(), url: link.url.expose().to_owned() }),
        note: format!(
            "The link works once, for {}. If this wasn't you, ignore this message.",
            purpose.lifetime().in_words()
        ),
    };
    let envelope = Envelope { mail_server: PLATFORM, about: user.0, expires_at: link.expires_at };
    tx.mail(envelope, &mail).await.map(drop)
}

/// Tells a verified address that the account's `part` was changed.
pub(crate) async fn warn_of_change(tx: &Tx, user: &User, part: &str) -> Result<()> {
    warn_of_change_and(tx, user, part, "").await
}

/// `others` are the credentials that still work after a reset.
pub(crate) async fn warn_of_new_password(tx: &Tx, user: &User, others: &[String]) -> Result<()> {
    let list = match others {
        [] => String::new(),
        _ => format!(
            " These can still sign in to it, so remove any that aren't yours: {}.",
            others.join("; ")
        ),
    };
    warn_of_change_and(tx, user, "password", &list).await
}

async fn warn_of_change_and(tx: &Tx, user: &User, part: &str, more: &str) -> Result<()> {
    let app = &tx.app().settings.app_name;
    let body = format!("The {part} of your {app} account was changed.{more}");
    send_warning(tx, user, format!("Your {app} {part} was changed"), body).await
}

/// Tells a verified address that a credential was added or removed.
pub(crate) async fn warn(tx: &Tx, user: &User, subject: &str, what: &str) -> Result<()> {
    let app = &tx.app().settings.app_name;
    let body = format!("There was a change to how you sign in to {app}. {what}");
    send_warning(tx, user, format!("{app}: {subject}"), body).await
}

async fn send_warning(tx: &Tx, user: &User, subject: String, body: String) -> Result<()> {
    if !can_send(tx) || !user.email_verified {
        return Ok(());
    }
    let app = &tx.app().settings.app_name;
    let note = format!("If this wasn't you, contact the support team of {app} at once.");
    let mail = Mail { to: user.email.clone(), subject, body, link: None, note };
    tx.mail_notice(user.id, &mail).await
}
