//! The task that empties the outbox. Any node may run it, and a message is sent at least once.

use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use orgward_core::ids::SpaceId;
use orgward_core::keys::IpRange;
use tokio::sync::Notify;
use tokio::time::sleep;

use super::outbox::{self, Claimed, PLATFORM};
use super::{Failure, MailServer, tenant_servers};
use crate::clock::Clock;
use crate::db::Database;
use crate::error::Result;
use crate::keyring::Keyring;

const POLL: Duration = Duration::from_secs(1);
/// Each mail server has its own workers, so that a slow server delays only its own mail.
const PLATFORM_WORKERS: usize = 4;
/// The total for all tenants' mail servers, each of which gets at most one worker.
const TENANT_WORKERS: usize = 256;

pub struct MailWorker<'a> {
    pub db: &'a Database,
    pub keyring: &'a Keyring,
    pub clock: &'a Clock,
    pub platform: Option<&'a MailServer>,
    pub allowed_targets: &'a [IpRange],
    /// Notified when this node has queued a message.
    pub wakeup: &'a Notify,
}

impl MailWorker<'_> {
    pub async fn run(&self) {
        let (mut workers, mut open) = (FuturesUnordered::new(), Vec::new());
        loop {
            // Keep polling the workers meanwhile: one may hold the connection that this query
            // needs.
            let mut looking = std::pin::pin!(self.wait_for_due());
            let due = loop {
                tokio::select! {
                    due = &mut looking => break due,
                    Some(mail_server) = workers.next() => {
                        open.iter().position(|of| *of == mail_server).map(|at| open.swap_remove(at));
                    }
                }
            };
            for (mail_server, count) in due {
                let most = match mail_server {
                    PLATFORM => self.platform.map_or(0, |_| PLATFORM_WORKERS),
                    _ => usize::from(open.len() < TENANT_WORKERS),
                };
                let running = open.iter().filter(|of| **of == mail_server).count();
                for _ in (running..most).take(count as usize) {
                    open.push(mail_server);
                    workers.push(self.worker(mail_server));
                }
            }
        }
    }

    async fn wait_for_due(&self) -> Vec<(SpaceId, u32)> {
        tokio::select! {
            () = sleep(POLL) => {}
            () = self.wakeup.notified() => {}
        }
        let due = outbox::due(self.db.readers(), self.clock.now()).await;
        due.inspect_err(|error| tracing::warn!(%error, "can't read the outbox")).unwrap_or_default()
    }

    async fn worker(&self, mail_server: SpaceId) -> SpaceId {
        if let Err(error) = self.send_all(mail_server).await {
            tracing::warn!(%error, "can't work through the outbox");
        }
        mail_server
    }

    async fn send_all(&self, mail_server: SpaceId) -> Result<()> {
        loop {
            let now = self.clock.now();
            let claimed =
                self.db.transact(async move |conn| outbox::claim(conn, mail_server, now).await);
            let Some(mail) = claimed.await? else { return Ok(()) };
            let failure = self.send(mail_server, &mail).await?.err();
            if let Some(Failure { summary, .. }) = &failure {
                let tenant = (mail_server != PLATFORM).then(|| mail_server.to_string());
                tracing::warn!(mail = %mail.id, tenant, cause = summary, "can't send mail");
            }
            let (now, is_down) = (
                self.clock.now(),
                failure.as_ref().is_some_and(|failure| !failure.is_final && !failure.is_of_message),
            );
            self.db
                .transact(async move |conn| outbox::settle(conn, &mail, failure, now).await)
                .await?;
            // Stop when the server is at fault, to free this worker for a mail server that works.
            if is_down {
                return Ok(());
            }
        }
    }

    async fn send(&self, mail_server: SpaceId, mail: &Claimed) -> Result<Result<(), Failure>> {
        if mail.expires_at <= self.clock.now() {
            return Ok(Err(Failure::new(true, "the message expired before it could be sent")));
        }
        let message = mail.mail(self.keyring)?;
        // Mail for a tenant's server goes through the platform's if the tenant has removed its own.
        // Mail for the platform's server never goes through a tenant's.
        Ok(
            match (
                tenant_servers::get(self.db.readers(), self.keyring, mail_server).await?,
                self.platform,
            ) {
                (Some(own), _) => {
                    own.server.send_guarded(mail.id, &message, self.allowed_targets).await
                }
                (None, Some(platform)) => platform.send(mail.id, &message).await,
                (None, None) => Err(Failure::new(true, "no mail server is set")),
            },
        )
    }
}
