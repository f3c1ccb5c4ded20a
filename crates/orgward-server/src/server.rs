//! A running server: start-up, background tasks and graceful shutdown.

use std::sync::Arc;

use anyhow::Context;
use axum::extract::Request;
use axum::response::Response;
use orgward_core::model::Model;
use orgward_platform::audit;
use orgward_platform::clock::Clock;
use orgward_platform::fields::Name;
use orgward_platform::secret::Secret;
use tokio::net::TcpListener;
use tokio::sync::oneshot;
use tokio::task::{JoinHandle, JoinSet};

use crate::app::{App, Settings, Sharing, Storage, Store};
use crate::features::{self, accounts, system_keys};
use crate::http::{Routes, Site};
use crate::operator::Operator;
use crate::{background, http};

pub struct Config {
    pub storage: Storage,
    pub model: Model,
    pub clock: Clock,
    /// A host and a port. Port 0 takes a free one.
    pub listen: String,
    /// If `public_url` is empty, it is derived from the listening address.
    pub settings: Settings,
}

pub struct Server {
    operator: Operator,
    app: Arc<App>,
    url: String,
    site: Arc<Site>,
    stop: oneshot::Sender<()>,
    connections: JoinHandle<()>,
    background: JoinSet<()>,
}

impl Server {
    /// Returns once the server is serving requests. `add_routes` adds the web pages to the API's
    /// routes.
    pub async fn start(
        config: Config,
        add_routes: fn(Routes, &App) -> Routes,
    ) -> anyhow::Result<Server> {
        let Config { storage, model, clock, listen, mut settings } = config;
        let store = Store::open(&storage, Sharing::Serving, clock).await?;
        let listener = TcpListener::bind(&listen).await;
        let listener = listener.with_context(|| format!("can't listen on {listen}"))?;
        let url = format!("http://{}", listener.local_addr()?);
        if settings.public_url.is_empty() {
            settings.public_url.clone_from(&url);
        }
        let app = store.into_app(model, settings);
        let operator = Operator::of(app.clone());
        if app.db.is_outdated().await? {
            // No older release can serve after the migration, so migrate only when little else can
            // stop this server from starting.
            features::model::check_may_adopt(&operator).await?;
            app.db.migrate().await?;
            tracing::info!("migrated the database, which older releases refuse from now on");
        }
        if storage.database_url.is_none() {
            features::audit::record_restore(&operator, &storage.data_dir).await?;
        }
        features::model::adopt(&operator).await?;
        if let Some(redis) = &app.redis {
            redis.connect().await;
        }

        let background = background::start(&app);
        // Once this sync returns, other nodes can see that this node is running.
        app.cache.sync().await?;
        let site = Arc::new(Site::new(app.clone(), add_routes(features::routes(), &app)));
        let (stop, stopped) = oneshot::channel();
        let connections = tokio::spawn(http::serve(listener, site.clone(), stopped));
        Ok(Server { operator, app, url, site, stop, connections, background })
    }

    /// The listening address, as a URL.
    pub fn url(&self) -> &str {
        &self.url
    }

    pub fn operator(&self) -> &Operator {
        &self.operator
    }

    /// Answers a request without going through the network.
    pub async fn handle(&self, request: Request) -> Response {
        self.site.handle(request).await
    }

    /// Does what `orgward system-key create` does.
    pub async fn create_system_key(&self, name: &str) -> anyhow::Result<Secret> {
        let name = Name::try_from(name.to_owned()).map_err(anyhow::Error::msg)?;

        let created = system_keys::create(&self.operator, Ok(name)).await?;
        Ok(created.1)
    }

    /// Returns the link that creates the first platform administrator, unless a link was issued
    /// before.
    pub async fn first_admin_link(&self) -> anyhow::Result<Option<Secret>> {
        let offered = accounts::offer_admin_link(&self.operator).await?;
        Ok(offered.map(|link| link.url))
    }

    /// Fails unless the authorization cache matches the database, the membership invariants hold,
    /// and every audit chain verifies. Nothing may write while this runs.
    pub async fn verify(&self) -> anyhow::Result<()> {
        let App { db, cache, keyring, model, .. } = &*self.app;
        cache.verify().await?;
        features::model::verify(db.readers(), model).await?;
        audit::verify_all(db.readers(), keyring).await
    }

    /// Stops accepting connections, lets open requests finish, and closes the database.
    pub async fn stop(mut self) {
        _ = self.stop.send(());
        _ = self.connections.await;
        self.background.shutdown().await;
        background::flush(&self.app).await;
        self.app.db.close().await;
    }
}
