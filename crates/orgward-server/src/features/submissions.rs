//! The forms that the pages have been sent, and their results. They are kept in the database, so
//! that a second post of a form finds the first on any node.

use std::time::Duration as Wait;

use orgward_core::chain::Digest;
use orgward_core::ids::UserId;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::db::expiry::Expiring;
use orgward_platform::db::{from_row, params};
use orgward_platform::error::{Error, Result};
use orgward_platform::keyring::DerivedKey;
use orgward_platform::limits::{Limit, network_of};
use orgward_platform::turns;
use tokio::time::{Instant, sleep};

use crate::access::AnonymousContext;
use crate::app::App;

/// Counted for each user, or else for each client's network. It bounds what they can have stored.
const REMEMBERED: Limit =
    Limit { message_key: "too-many-forms", most: 300, window: Duration::minutes(10) };
/// A post that takes longer has probably lost its node.
const LONGEST_RUN: Duration = Duration::minutes(1);
const REMEMBERED_FOR: Duration = Duration::days(1);

pub(crate) const EXPIRING: [Expiring; 2] = [expiring("form_results"), expiring("form_submissions")];

const fn expiring(table: &'static str) -> Expiring {
    Expiring { table, key: "id", is_old: "expires_at < $1", kept: Duration::from_seconds(0) }
}

/// One post of a form. Two posts are the same submission if they have the same content.
pub struct Submission {
    id: Digest,
    key: DerivedKey,
}

pub enum Claim {
    /// Run the post, and then call [`Submission::finish`].
    First,
    /// Run the post. It won't be remembered, because its sender is over the limit.
    Untracked,
    /// The result of the first post.
    Repeat(Vec<u8>),
    /// The first post has run, but its result is no longer kept or never came.
    Lost,
}

pub enum Outcome {
    /// The post must not run again. Its result, if any, is kept for `kept`.
    Done { result: Option<Vec<u8>>, kept: Duration },
    /// The post changed nothing, so it may run again once its result is no longer kept.
    Refused { result: Option<Vec<u8>>, kept: Duration },
}

struct Stored {
    started_at: Timestamp,
    finished: bool,
    sealed: Option<Vec<u8>>,
}

from_row!(Stored { started_at, finished, sealed });

/// A browser hangs up on the first post when it sends the second, which must not cancel the first.
pub async fn run_to_the_end<T: Send + 'static>(
    post: impl Future<Output = T> + Send + 'static,
) -> Result<T> {
    orgward_platform::turns::spawn(post).await.map_err(Error::internal)
}

impl Submission {
    /// `content` must contain a random value that only the sender's page has, and that is never
    /// stored. The result is encrypted with it, since a result may show a secret.
    pub fn of(content: &[u8]) -> Result<Submission> {
        Ok(Submission { id: Digest::of(content), key: DerivedKey::new(content)? })
    }

    /// Finds out whether this is the first post. If the first is still running, waits for it.
    pub async fn claim(&self, sender: &AnonymousContext, user: Option<UserId>) -> Result<Claim> {
        let app = sender.app();
        let deadline = Instant::now() + Wait::from_secs(LONGEST_RUN.seconds().unsigned_abs());
        let mut pause = Wait::from_millis(10);
        loop {
            match self.stored(app).await? {
                None => {
                    let network = network_of(sender.client_info.address).filter(|_| user.is_none());
                    if app.throttle.take(REMEMBERED, (user, network), app.now()).await.is_err() {
                        return Ok(Claim::Untracked);
                    }
                    if self.start(app).await? {
                        return Ok(Claim::First);
                    }
                }
                Some(stored) if stored.finished => {
                    // The first post may have ended the access with which both arrived.
                    turns::skip_rechecks();
                    return Ok(self.open(stored).map_or(Claim::Lost, Claim::Repeat));
                }
                Some(stored) if stored.started_at.plus(LONGEST_RUN) <= app.now() => {
                    return Ok(Claim::Lost);
                }
                Some(_) if deadline <= Instant::now() => return Ok(Claim::Lost),
                Some(_) => {}
            }
            sleep(pause).await;
            pause = (pause * 2).min(Wait::from_millis(500));
        }
    }

    /// The result of an earlier post, if it has finished. This claims nothing.
    pub async fn result(&self, app: &App) -> Result<Option<Vec<u8>>> {
        Ok(self.stored(app).await?.and_then(|stored| self.open(stored)))
    }

    /// If this fails, the post has run all the same, and a second one finds it [`Claim::Lost`].
    pub async fn finish(&self, app: &App, outcome: Outcome) {
        if let Err(error) = self.store(app, outcome).await {
            tracing::warn!(%error, "can't keep the result of a form");
        }
    }

    async fn store(&self, app: &App, outcome: Outcome) -> Result<()> {
        let (id, now) = (self.id, app.now());
        let (result, kept, remembered) = match outcome {
            Outcome::Done { result, kept } => (result, kept, REMEMBERED_FOR),
            Outcome::Refused { result: None, kept } => (None, kept, Duration::default()),
            Outcome::Refused { result, kept } => (result, kept, kept),
        };
        let sealed = result.map(|result| self.key.seal(result)).transpose()?;
        let stored = app.db.transact(async move |conn| {
            if let Some(sealed) = sealed {
                let upsert = "INSERT INTO form_results (id, sealed, expires_at) VALUES ($1, $2, $3)
                    ON CONFLICT (id) DO UPDATE SET sealed = $2, expires_at = $3";
                conn.execute(upsert, params![id, sealed, now.plus(kept)]).await?;
            }
            let update =
                "UPDATE form_submissions SET finished = TRUE, expires_at = $2 WHERE id = $1";
            conn.execute(update, params![id, now.plus(remembered)]).await.map(drop)
        });
        stored.await
    }

    fn open(&self, stored: Stored) -> Option<Vec<u8>> {
        self.key.open(&stored.sealed?)
    }

    async fn stored(&self, app: &App) -> Result<Option<Stored>> {
        let select = "SELECT s.started_at, s.finished, r.sealed FROM form_submissions s
            LEFT JOIN form_results r ON r.id = s.id AND r.expires_at > $2
            WHERE s.id = $1 AND s.expires_at > $2";
        app.db.readers().first(select, params![self.id, app.now()]).await
    }

    /// Returns false if another post has started first.
    async fn start(&self, app: &App) -> Result<bool> {
        let upsert = "INSERT INTO form_submissions (id, started_at, finished, expires_at)
            VALUES ($1, $2, FALSE, $3)
            ON CONFLICT (id) DO UPDATE SET started_at = $2, finished = FALSE, expires_at = $3
            WHERE form_submissions.expires_at <= $2";
        let values = params![self.id, app.now(), app.now().plus(REMEMBERED_FOR)];
        app.db.transact(async move |conn| Ok(conn.execute(upsert, values).await? == 1)).await
    }
}
