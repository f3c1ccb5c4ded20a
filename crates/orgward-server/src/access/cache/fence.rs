//! Stops a node from serving requests once the database has a newer schema than the node knows, or
//! a different role model.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use orgward_core::model::Model;
use orgward_platform::db::{Reader, migrate, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use parking_lot::Mutex;

/// A migration publishes an invalidation. Polling at this interval catches a schema that was
/// changed in any other way.
const REREAD_SCHEMA: Duration = Duration::from_secs(1);

/// The text of the role model in force, as the database holds it.
pub struct StoredModel;

impl StoredModel {
    pub const SETTING: &str = "model";
    /// Nodes of release 0.1.0 compare the whole value with their model, so the prefix stops them
    /// from serving.
    const PREFIX: &str = "v2:";

    pub fn value_of(model: &Model) -> String {
        [Self::PREFIX, model.source()].concat()
    }

    pub(crate) async fn source(conn: &Reader) -> Result<Option<String>> {
        let select = "SELECT value FROM settings WHERE name = $1";
        let value: Option<String> = conn.first(select, params![Self::SETTING]).await?;
        Ok(value.map(|value| value.strip_prefix(Self::PREFIX).unwrap_or(&value).to_owned()))
    }
}

#[derive(Default)]
pub(super) struct Fence {
    change_suspected: AtomicBool,
    schema_read_at: Mutex<Option<Instant>>,
    has_older_schema: AtomicBool,
    has_another_model: AtomicBool,
}

impl Fence {
    /// Makes the next [`settle`](Self::settle) read the schema version and the model again.
    pub fn suspect_change(&self) {
        self.change_suspected.store(true, Ordering::SeqCst);
    }

    pub fn check(&self) -> Result<()> {
        let message = if self.has_older_schema.load(Ordering::SeqCst) {
            message!("node-outdated")
        } else if self.has_another_model.load(Ordering::SeqCst) {
            message!("node-model-replaced")
        } else {
            return Ok(());
        };
        Err(Error::new(Code::Unavailable, message))
    }

    /// Reads the schema version and the model again if a change is suspected. After an error, the
    /// caller must call [`suspect_change`](Self::suspect_change) again.
    pub(crate) async fn settle(&self, conn: &Reader, model: &Model) -> Result<()> {
        if !self.change_suspected.swap(false, Ordering::SeqCst) {
            return self.watch_schema(conn).await;
        }
        self.compare_schema(conn).await?;
        let differs = StoredModel::source(conn).await?.is_some_and(|text| text != model.source());
        if !self.has_another_model.swap(differs, Ordering::SeqCst) && differs {
            tracing::error!(
                "another node has put another role model in force: this one answers 503 until it is restarted with that model"
            );
        }
        Ok(())
    }

    /// Reads the schema version, unless it was read within the last `REREAD_SCHEMA`.
    pub(crate) async fn watch_schema(&self, conn: &Reader) -> Result<()> {
        let is_due = self.schema_read_at.lock().is_none_or(|at| at.elapsed() >= REREAD_SCHEMA);
        if is_due { self.compare_schema(conn).await } else { Ok(()) }
    }

    async fn compare_schema(&self, conn: &Reader) -> Result<()> {
        let is_older = migrate::applied(conn).await? > migrate::SCHEMA_VERSION;
        *self.schema_read_at.lock() = Some(Instant::now());
        if !self.has_older_schema.swap(is_older, Ordering::SeqCst) && is_older {
            tracing::error!(
                "a newer Orgward has migrated the database: this node answers 503 until it is upgraded"
            );
        }
        Ok(())
    }
}
