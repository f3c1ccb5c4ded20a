//! The server's background tasks.

use std::sync::Arc;
use std::time::{Duration, Instant};

use orgward_platform::db::expiry::Expiring;
use orgward_platform::mail::outbox;
use orgward_platform::mail::worker::MailWorker;
use orgward_platform::{meter, passwords};
use tokio::task::JoinSet;
use tokio::time::sleep;

use crate::access::{AnonymousContext, AuthContext, ClientInfo};
use crate::app::App;
use crate::features::resources::{grants, purge};
use crate::features::sign_in::email_code;
use crate::features::users::links;
use crate::features::webhooks::{self, deliveries};
use crate::features::{
    approvals, expiry, invitations, invite_links, log_streams, oidc, scim, sealed, sessions, sso,
    submissions,
};

const FLUSH_EVERY: Duration = Duration::from_secs(15);
const POLL_EVERY: Duration = Duration::from_secs(3);
const SWEEP_EVERY: Duration = Duration::from_secs(1);
const CLEAN_EVERY: Duration = Duration::from_secs(3600);
const EXPIRING: [Expiring; 14] = [
    sso::setup_links::EXPIRING,
    sso::groups::EXPIRING,
    invite_links::EXPIRING,
    email_code::EXPIRING,
    grants::EXPIRING,
    deliveries::EXPIRING,
    sessions::EXPIRING,
    oidc::EXPIRING,
    sealed::EXPIRING,
    links::EXPIRING,
    invitations::EXPIRING,
    approvals::EXPIRING,
    outbox::EXPIRING,
    meter::EXPIRING,
];

pub fn start(app: &Arc<App>) -> JoinSet<()> {
    let mut tasks = JoinSet::new();
    let [follower, mailer, flusher, cleaner, reviewer, provisioner] = [(); 6].map(|()| app.clone());
    tasks.spawn(async move { follower.cache.follow(&follower.db).await });
    if let Some(redis) = app.redis.clone() {
        tasks.spawn(async move { redis.keep_connected().await });
    }
    tasks.spawn(webhooks::sender::run(app.clone()));
    tasks.spawn(log_streams::worker::run(app.clone()));
    tasks.spawn(async move {
        loop {
            sleep(POLL_EVERY).await;
            if let Err(error) = sso::review_due(&AuthContext::operator(reviewer.clone())).await {
                tracing::warn!(%error, "can't review identity providers");
            }
        }
    });
    tasks.spawn(async move {
        loop {
            sleep(POLL_EVERY).await;
            if let Err(error) =
                scim::catch_up(&AnonymousContext::new(provisioner.clone(), ClientInfo::default()))
                    .await
            {
                tracing::warn!(%error, "can't provision pending SCIM users");
            }
        }
    });
    tasks.spawn(async move {
        let App { db, keyring, clock, settings, mail_wakeup: wakeup, .. } = &*mailer;
        let (platform, allowed_targets) =
            (settings.mail_server.as_ref(), &settings.allowed_targets);
        MailWorker { db, keyring, clock, platform, allowed_targets, wakeup }.run().await;
    });
    tasks.spawn(warn_of_stale_master_key(app.clone()));
    tasks.spawn(sweep(app.clone()));
    tasks.spawn(purge_resources(app.clone()));
    tasks.spawn(async move {
        loop {
            if let Err(error) =
                approvals::record_expiries(&AuthContext::operator(flusher.clone())).await
            {
                tracing::warn!(%error, "can't record which approvals have expired");
            }
            sleep(FLUSH_EVERY).await;
            if let Err(error) = flusher.keyring.refresh_token_keys(flusher.db.readers()).await {
                tracing::warn!(%error, "can't look for new token keys");
            }
            flusher.rate_limiter.sweep(flusher.clock.now());
            passwords::free_idle_memory();
            flush(&flusher).await;
        }
    });
    tasks.spawn(async move {
        loop {
            for rows in EXPIRING.into_iter().chain(submissions::EXPIRING) {
                if let Err(error) = rows.delete(&cleaner.db, cleaner.clock.now()).await {
                    tracing::warn!(%error, table = rows.table, "can't delete what has expired");
                }
            }
            sleep(CLEAN_EVERY).await;
        }
    });
    tasks
}

async fn sweep(app: Arc<App>) {
    loop {
        sleep(SWEEP_EVERY).await;
        if let Err(error) = expiry::sweep(&AuthContext::operator(app.clone())).await {
            tracing::warn!(%error, "can't remove the access that has expired");
            sleep(FLUSH_EVERY).await;
        }
    }
}

/// Rests as long as it works, so that a large deletion leaves the writer to others half the time.
async fn purge_resources(app: Arc<App>) {
    loop {
        let began = Instant::now();
        let pause = match purge::run_once(&AuthContext::operator(app.clone())).await {
            Ok(true) => began.elapsed(),
            Ok(false) => SWEEP_EVERY,
            Err(error) => {
                tracing::warn!(%error, "can't remove what was beneath deleted resources");
                FLUSH_EVERY
            }
        };
        sleep(pause).await;
    }
}

async fn warn_of_stale_master_key(app: Arc<App>) {
    while !app.keyring.is_master_stale(app.db.readers()).await.unwrap_or(false) {
        sleep(FLUSH_EVERY).await;
    }
    tracing::warn!("the master key has been rotated: restart this node with the new one");
}

/// Writes the times of use and the request counts that were collected in memory to the database.
pub async fn flush(app: &Arc<App>) {
    if let Err(error) = app.cache.session_activity.flush(&AuthContext::operator(app.clone())).await
    {
        tracing::warn!(%error, "can't store when sessions were last used");
    }
    if let Err(error) = app.key_usage.flush(&app.db).await {
        tracing::warn!(%error, "can't store when keys were last used");
    }
    if let Err(error) = app.meter.flush(&app.db, None).await {
        tracing::warn!(%error, "can't store the counts of requests");
    }
}
