//! A daily job that fetches each provider's metadata again, and warns of expiring certificates.

use futures_util::future::join_all;
use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_core::model::Builtin;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::error::Result;
use orgward_platform::mail::outbox::{Envelope, PLATFORM};
use orgward_platform::mail::{Link, Mail};
use serde_json::json;

use super::refresh::refreshed;
use super::web::Web;
use super::{Connection, Manager, expiry_warning, setup, store};
use crate::access::{AuditTarget, AuthContext, Changed, ResolvedSpace, SpaceRef, Tx};
use crate::features::{members, spaces, users};

const WARN_EVERY: Duration = Duration::days(7);
const MAX_RECIPIENTS: usize = 20;

pub async fn review_due(auth: &AuthContext) -> Result<()> {
    let due = store::due_for_review(auth.readers(), auth.app().now()).await?;
    join_all(due.into_iter().map(|tenant| review(auth, tenant))).await.into_iter().collect()
}

async fn review(auth: &AuthContext, tenant: SpaceId) -> Result<()> {
    let (app, now) = (auth.app(), auth.app().now());
    if !app.db.transact(async move |conn| store::claim_review(conn, tenant, now).await).await? {
        return Ok(());
    }
    app.cache.sync().await?;
    let Some((seen, space)) = store::get(auth.readers(), app, tenant)
        .await?
        .zip(auth.facts().resolve_space(tenant).await?)
    else {
        return Ok(());
    };
    let provider = refreshed(&Web::of(app), seen.provider.clone()).await;
    auth.change(
        &SpaceRef::of(space.level, tenant),
        Action::SsoConfigured,
        AuditTarget::Space,
        async move |tx, by: Manager| {
            let Some(old) =
                store::get(tx, tx.app(), tenant).await?.filter(|old| old.provider == seen.provider)
            else {
                return Ok(Changed::nothing(()));
            };
            let mut new = Connection { provider, ..old.clone() };
            let mut events = Vec::from_iter((new != old).then(|| setup::changed(Some(&old), &new)));
            // Once the certificate has expired, one more warning is enough.
            let is_due = |expiry: &Timestamp| {
                old.warned_at.is_none_or(|last| last < *expiry && last.plus(WARN_EVERY) <= now)
            };
            if let Some(expiry) = new.provider.runs_out(now).filter(is_due) {
                new.warned_at = Some(now);
                events.push(
                    new.event(Action::SsoCertificateExpiring).with("expires_at", json!(expiry)),
                );
                warn(tx, by.space(), expiry).await?;
            }
            if new != old {
                store::save(tx, &new).await?;
            }
            Ok(Changed::with_events((), events))
        },
    )
    .await
}

async fn warn(tx: &Tx, tenant: &ResolvedSpace, expiry: Timestamp) -> Result<()> {
    let settings = &tx.app().settings;
    if settings.mail_server.is_none() {
        return Ok(());
    }
    let name = spaces::find(tx, tenant.id).await?.name;
    for user in members::holders_of(tx, tenant, Builtin::SsoManage, MAX_RECIPIENTS).await? {
        let Some(to) = users::trusted_address(tx, user).await? else { continue };
        let mail = Mail {
            to,
            subject: format!("Single sign-on for {} needs a new certificate", &*name),
            body: expiry_warning(expiry, tx.now()),
            link: Some(Link {
                label: "Review single sign-on".to_owned(),
                url: format!("{}/app/{}s/{}/sso", settings.public_url, tenant.level, tenant.id),
            }),
            note: format!(
                "You get this because you manage single sign-on in {}.",
                settings.app_name
            ),
        };
        tx.mail(
            Envelope {
                mail_server: PLATFORM,
                about: user.0,
                expires_at: tx.now().plus(WARN_EVERY),
            },
            &mail,
        )
        .await?;
    }
    Ok(())
}
