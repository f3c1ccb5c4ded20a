//! Codes and links that prove a mailbox. Until one is shown to be right, nothing here looks at
//! accounts, so neither an answer nor its timing tells whether an address has one.

use aws_lc_rs::constant_time::verify_slices_are_equal;
use orgward_core::action::Action;
use orgward_core::chain::Digest;
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::db::expiry::Expiring;
use orgward_platform::db::params;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::keyring::context;
use orgward_platform::limits::{Limit, network_of};
use orgward_platform::mail::outbox::{Envelope, PLATFORM};
use orgward_platform::mail::{Link, Mail};
use orgward_platform::message;
use orgward_platform::secret::{Secret, random};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::access::{AnonymousContext, Changed, Tx};
use crate::app::Settings;
use crate::features::accounts::sign_up::{self, Newcomer};
use crate::features::sealed::{Authentic, Payload, Sealed};
use crate::features::users;

pub const LIFETIME: Duration = Duration::minutes(10);
const MAX_TRIES: u32 = 5;
const MAX_NEXT_BYTES: usize = 1500;

const PER_ADDRESS: Limit =
    Limit { message_key: "too-many-codes", most: 6, window: Duration::minutes(60) };
const PER_CLIENT: Limit =
    Limit { message_key: "too-many-codes-by-client", most: 100, window: Duration::minutes(15) };
const WRONG_TRIES: Limit =
    Limit { message_key: "too-many-wrong-mailed-codes", most: 20, window: Duration::days(1) };

pub(crate) const EXPIRING: Expiring = Expiring {
    table: "email_codes",
    key: "address_sha256",
    is_old: "expires_at < $1",
    kept: LIFETIME,
};

/// Proof of a mailbox, which works once. The link in the mail carries one, and the right code is
/// exchanged for one.
#[derive(Clone, Serialize, Deserialize)]
pub struct MailboxProof {
    id: Uuid,
    pub email: Email,
    expires_at: Timestamp,
}

impl Payload for MailboxProof {
    const CONTEXT: &str = context::EMAIL_CODE_LINK;

    fn expires_at(&self) -> Timestamp {
        self.expires_at
    }
}

fn key_of(email: &Email) -> Digest {
    Digest::of(email.normal())
}

/// Mails a code, and ends the address's last one. `next` is the page that its link leads on to.
pub async fn send(anonymous: &AnonymousContext, email: Email, next: &str) -> Result<()> {
    super::require_offered(&anonymous.app().model, SignInMethod::EmailCode)?;
    let next = Some(next).filter(|next| !next.is_empty() && next.len() <= MAX_NEXT_BYTES);
    send_for_page(anonymous, email, "/login/link", next).await
}

/// `page` takes the link's token.
pub(crate) async fn send_for_page(
    anonymous: &AnonymousContext,
    email: Email,
    page: &str,
    next: Option<&str>,
) -> Result<()> {
    let (app, now) = (anonymous.app(), anonymous.app().now());
    if app.settings.mail_server.is_none() {
        return Err(Error::new(Code::NoMailServer, message!("code-needs-mail")));
    }
    app.throttle.take(PER_CLIENT, network_of(anonymous.client_info.address), now).await?;
    app.throttle.take(PER_ADDRESS, email.normal(), now).await?;
    let proof = MailboxProof { id: app.clock.new_id(), email, expires_at: now.plus(LIFETIME) };
    // The bias of the remainder is less than one in ten trillion.
    let code = format!("{:06}", u64::from_be_bytes(random()?) % 1_000_000);
    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(next.map(|next| ("next", next)))
        .append_pair("token", &Authentic(proof.clone()).seal(app)?)
        .finish();
    let mail = mail(&app.settings, &proof.email, &code, &format!("{page}?{query}"));
    let sealed = app.keyring.seal(&context::email_code(proof.id), code.into_bytes())?;
    let MailboxProof { id, email, expires_at } = proof;
    let sent = anonymous.change(async move |tx| {
        let upsert = "INSERT INTO email_codes (address_sha256, id, sealed, tries, expires_at)
            VALUES ($1, $2, $3, 0, $4)
            ON CONFLICT (address_sha256) DO UPDATE SET id = $2, sealed = $3, tries = 0, expires_at = $4";
        tx.execute(upsert, params![key_of(&email), id, sealed, expires_at]).await?;
        tx.mail(Envelope { mail_server: PLATFORM, about: id, expires_at }, &mail).await?;
        Ok(Changed::new((), Event::new(Action::EmailCodeSent, "email_code", id)))
    });
    sent.await
}

/// The subject leaves the code out, since a locked phone shows it to anyone.
fn mail(settings: &Settings, to: &Email, code: &str, path: &str) -> Mail {
    let Settings { app_name, public_url, .. } = settings;
    Mail {
        to: to.clone(),
        subject: format!("Your sign-in code for {app_name}"),
        body: format!(
            "Your code for {app_name} is {code}. Type it where you asked for it, or open this link."
        ),
        link: Some(Link { label: "Sign in".to_owned(), url: format!("{public_url}{path}") }),
        note: format!(
            "Either works once, for {}. Tell nobody the code. If this wasn't you, ignore this message.",
            LIFETIME.in_words()
        ),
    }
}

/// Exchanges a code for proof of its mailbox. A wrong one is a failed sign-in.
pub async fn check(
    anonymous: &AnonymousContext,
    email: &Email,
    code: &Secret,
) -> Result<Authentic<MailboxProof>> {
    let (app, now) = (anonymous.app(), anonymous.app().now());
    app.throttle
        .check(super::FAILURES_PER_CLIENT, network_of(anonymous.client_info.address), now)
        .await?;
    app.throttle.take(WRONG_TRIES, email.normal(), now).await?;
    if let Some((id, expires_at)) = try_once(anonymous, key_of(email), code).await? {
        app.throttle.give_back(WRONG_TRIES, email.normal()).await;
        return Ok(Authentic(MailboxProof { id, email: email.clone(), expires_at }));
    }
    let wrong = Error::new(Code::InvalidCode, message!("code-wrong"));
    super::attempt(anonymous, SignInMethod::EmailCode, async move |_| Err(wrong)).await
}

/// A wrong try is counted under the row's lock, so that guesses that are sent at once get no more.
async fn try_once(
    anonymous: &AnonymousContext,
    key: Digest,
    code: &Secret,
) -> Result<Option<(Uuid, Timestamp)>> {
    let typed = code.expose().replace(|c: char| c == '-' || c.is_whitespace(), "");
    let app = anonymous.shared_app();
    let tried = anonymous.app().db.transact(async move |conn| {
        let select = "SELECT id, sealed, expires_at FROM email_codes
            WHERE address_sha256 = $1 AND tries < $2 AND expires_at > $3 FOR UPDATE";
        let row = conn.first_with(select, params![key, MAX_TRIES, app.now()], |row| {
            Ok((row.get("id")?, row.get::<Vec<u8>>("sealed")?, row.get("expires_at")?))
        });
        let Some((id, sealed, expires_at)) = row.await? else { return Ok(None) };
        let right = app.keyring.open(&context::email_code(id), &sealed)?;
        if verify_slices_are_equal(&right, typed.as_bytes()).is_ok() {
            return Ok(Some((id, expires_at)));
        }
        let count = "UPDATE email_codes SET tries = tries + 1 WHERE address_sha256 = $1";
        conn.execute(count, params![key]).await.map(|_| None)
    });
    tried.await
}

/// Reads the token of a link, and spends nothing: mail scanners open links too.
pub async fn open_link(
    anonymous: &AnonymousContext,
    token: &str,
) -> Result<Authentic<MailboxProof>> {
    let proof = Authentic::<MailboxProof>::open(anonymous.app(), token).ok_or_else(lapsed)?;
    let select = "SELECT 1 FROM email_codes WHERE address_sha256 = $1 AND id = $2";
    let is_live = anonymous
        .app()
        .db
        .readers()
        .exists(select, params![key_of(&proof.email), proof.id])
        .await?;
    is_live.then_some(proof).ok_or_else(lapsed)
}

fn lapsed() -> Error {
    Error::new(Code::InvalidCode, message!("code-link-lapsed"))
}

/// Takes the locks that [`claim`](super::mailbox::claim) needs, and uses the proof up.
pub(crate) async fn lock_and_spend(
    tx: &Tx,
    proof: &MailboxProof,
    newcomer: &Newcomer,
) -> Result<()> {
    sign_up::lock_tenants(tx, &proof.email, newcomer).await?;
    users::lock_by_email(tx, &proof.email).await?;
    let delete =
        "DELETE FROM email_codes WHERE address_sha256 = $1 AND id = $2 AND expires_at > $3";
    let spent = tx.execute(delete, params![key_of(&proof.email), proof.id, tx.now()]).await?;
    (spent > 0).then_some(()).ok_or_else(lapsed)
}
