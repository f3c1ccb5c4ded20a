//! Full rights over an installation, for the command line. The only way to get these rights is to
//! open the store, which needs the master key.

use std::ops::Deref;
use std::sync::Arc;

use orgward_core::model::Model;
use orgward_platform::db::Database;
use orgward_platform::keyring::Keyring;

use crate::access::AuthContext;
use crate::app::{App, Settings, Store};
use crate::features;

/// Dereferences to a caller that every operation accepts. Its changes are audited as `operator`.
pub struct Operator(AuthContext);

impl Deref for Operator {
    type Target = AuthContext;

    fn deref(&self) -> &AuthContext {
        &self.0
    }
}

impl Operator {
    pub fn new(store: Store, model: Model, settings: Settings) -> Operator {
        Operator::of(store.into_app(model, settings))
    }

    /// Uses the model that was last served from this store.
    pub async fn with_last_model(store: Store, settings: Settings) -> anyhow::Result<Operator> {
        let model = features::model::last_served(store.db.readers()).await?;
        Ok(Operator::new(store, model, settings))
    }

    pub(crate) fn of(app: Arc<App>) -> Operator {
        Operator(AuthContext::operator(app))
    }

    pub fn database(&self) -> &Database {
        &self.app().db
    }

    pub fn keyring(&self) -> &Keyring {
        &self.app().keyring
    }

    pub async fn close(self) {
        self.database().close().await;
    }
}
