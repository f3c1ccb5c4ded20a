//! Builds the router and the OpenAPI document from the same declarations, so that the two always
//! have the same API routes.

use std::sync::{Arc, OnceLock};

use axum::body::{Bytes, HttpBody};
use axum::extract::{MatchedPath, Request};
use axum::handler::Handler;
use axum::http::{HeaderValue, Method, header};
use axum::middleware::{Next, from_fn};
use axum::response::{IntoResponse, Response};
use axum::routing::MethodRouter;
use axum::{Extension, Router};
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use orgward_core::chain::Digest;
use orgward_core::model::Level;
use orgward_platform::error::{Code, Error};
use orgward_platform::message;
use orgward_platform::turns::Party;
use tower::ServiceExt;
use utoipa::openapi::OpenApi;
use utoipa_axum::router::{UtoipaMethodRouter, UtoipaMethodRouterExt};
use utoipa_axum::routes;

use super::extract::{address_of, secret};
use super::openapi;
use super::workers::answer_on_workers;
use crate::app::App;

/// The paths that are called for every request to the app, or by health probes. They skip the
/// middleware, and their successes are logged at the debug level.
pub const HOT_PATHS: [&str; 8] = [
    "/v1/check",
    "/v1/keys/verify",
    "/v1/forward-auth",
    "/v1/check/batch",
    "/access/v1/evaluation",
    "/access/v1/evaluations",
    "/healthz",
    "/readyz",
];

/// A check with a body of up to this size takes too little time to need a turn.
const QUICK_BYTES: u64 = 2 << 10;

/// The position of a path in `HOT_PATHS`. Envoy appends the client's path to the forward
/// authentication path, so that path takes a suffix.
pub fn hot_path(path: &str) -> Option<usize> {
    HOT_PATHS.iter().position(|hot| {
        let has_suffix = |rest: &str| rest.starts_with('/') && *hot == "/v1/forward-auth";
        path.strip_prefix(hot).is_some_and(|rest| rest.is_empty() || has_suffix(rest))
    })
}

/// The output of `utoipa_axum::routes!` for the handlers of one path.
type Declared = UtoipaMethodRouter<Arc<App>>;

type Handling = BoxFuture<'static, Response>;
type Shortcut = (&'static str, Box<dyn Fn(Request, Arc<App>) -> Handling + Send + Sync>);

#[derive(Default)]
pub struct Routes {
    shortcuts: Vec<Shortcut>,
    router: Router<Arc<App>>,
    document: OpenApi,
    pub published: Published,
    /// The method and path of each web page. The OpenAPI document leaves pages out.
    pub pages: Vec<String>,
}

impl Routes {
    /// A path that starts with `/v1/{space}` is served for organizations and for projects.
    pub fn with(mut self, (schemas, paths, handlers): Declared) -> Routes {
        self.document.components.get_or_insert_default().schemas.extend(schemas);
        for (path, item) in paths.paths {
            let mounts = match path.strip_prefix("/v1/{space}") {
                Some(rest) => {
                    Level::ALL.map(|at| (format!("/v1/{at}s/{{{at}}}{rest}"), Some(at))).into()
                }
                None => vec![(path, None)],
            };
            for (path, level) in mounts {
                let handlers = match HOT_PATHS.contains(&path.as_str()) {
                    true => handlers.clone().fallback(wrong_method),
                    false => handlers.clone().fallback(wrong_method).layer(from_fn(finish)),
                };
                self.router = self.router.route(&path, handlers);
                let item = openapi::complete_path(&path, item.clone(), level);
                self.document.paths.paths.insert(path, item);
            }
        }
        self
    }

    /// Sends POST requests for one of `HOT_PATHS` straight to the handler, bypassing the router.
    /// The path must also be declared like any other route.
    pub fn with_shortcut<T: 'static>(
        mut self,
        path: &'static str,
        handler: impl Handler<T, Arc<App>>,
    ) -> Routes {
        debug_assert!(HOT_PATHS.contains(&path) && self.document.paths.paths.contains_key(path));
        self.shortcuts
            .push((path, Box::new(move |request, app| handler.clone().call(request, app).boxed())));
        self
    }

    /// Like [`with`](Self::with), but also serves the route without a space, for the installation
    /// as a whole.
    pub fn with_system_too(self, declared: Declared) -> Routes {
        let (schemas, mut paths, handlers) = declared.clone();
        let without_space = std::mem::take(&mut paths.paths).into_iter();
        paths.paths.extend(
            without_space
                .map(|(path, item)| (path.replace("/{space}", ""), openapi::of_system(item))),
        );
        self.with(declared).with((schemas, paths, handlers))
    }

    pub fn with_page(
        mut self,
        path: &str,
        methods: &[&str],
        handlers: MethodRouter<Arc<App>>,
    ) -> Routes {
        self.pages.extend(methods.iter().map(|method| format!("{method} {path}")));
        let handlers = handlers.fallback(wrong_method).layer(from_fn(finish));
        Routes { router: self.router.route(path, handlers), ..self }
    }

    /// Serves this path and everything below it, outside the OpenAPI document. Use this for a
    /// protocol that describes itself, such as SCIM.
    pub fn with_protocol(self, path: &str, handler: MethodRouter<Arc<App>>) -> Routes {
        let handler = handler.layer(from_fn(finish));
        let paths = ["", "/", "/{*rest}"].map(|suffix| format!("{path}{suffix}"));
        Routes {
            router: paths
                .iter()
                .fold(self.router, |router, path| router.route(path, handler.clone())),
            ..self
        }
    }

    pub fn with_fallback<T: 'static>(self, handler: impl Handler<T, Arc<App>>) -> Routes {
        Routes { router: self.router.fallback(handler), ..self }
    }

    /// Documents a route as it is declared, but serves any method and any path below it.
    pub fn with_any_method_and_suffix(
        mut self,
        (_, paths, _): Declared,
        handler: MethodRouter<Arc<App>>,
    ) -> Routes {
        for (path, item) in paths.paths {
            for suffix in ["", "/", "/{*suffix}"] {
                self.router = self.router.route(&format!("{path}{suffix}"), handler.clone());
            }
            let item = openapi::complete_path(&path, item, None);
            self.document.paths.paths.insert(path, item);
        }
        self
    }
}

/// Dispatches requests to all of a server's routes.
pub struct Site {
    pub(super) app: Arc<App>,
    router: Router,
    shortcuts: Vec<Shortcut>,
}

impl Site {
    pub fn new(app: Arc<App>, routes: Routes) -> Site {
        let published = routes.published.clone();
        let Routes { router, document, shortcuts, .. } =
            routes.with(routes!(openapi_json).layer(Extension(published.clone())));
        published.0.get_or_init(|| openapi::complete(document, &app.settings.public_url));
        Site { router: router.with_state(app.clone()), app, shortcuts }
    }

    /// Only a hot path is answered on the connection's own thread, and only if its body is small
    /// or comes from the backend.
    pub fn handle(self: &Arc<Self>, request: Request) -> Handling {
        let is_hot = hot_path(request.uri().path()).is_some();
        if is_hot && request.body().size_hint().upper().is_some_and(|bytes| bytes <= QUICK_BYTES) {
            return self.route(request);
        }
        let key = is_hot.then(|| secret(request.headers()).ok().map(Digest::of)).flatten();
        let party =
            Party::anonymous(address_of(request.extensions(), request.headers(), &self.app));
        let site = self.clone();
        Box::pin(async move {
            match key {
                Some(hash) if site.app.has_system_key(hash).await => site.route(request).await,
                _ => {
                    answer_on_workers(&site.app.scheduler, party, request, |sent| site.route(sent))
                        .await
                }
            }
        })
    }

    fn route(&self, request: Request) -> Handling {
        let fits = |(path, _): &&Shortcut| {
            request.method() == Method::POST && request.uri().path() == *path
        };
        match self.shortcuts.iter().find(fits) {
            Some((_, handler)) => handler(request, self.app.clone()),
            None => self.router.clone().oneshot(request).map(|Ok(response)| response).boxed(),
        }
    }
}

/// The OpenAPI document, and its text. It is filled in last, because it describes its own route too.
#[derive(Clone, Default)]
pub struct Published(pub Arc<OnceLock<OpenApi>>, Arc<OnceLock<Bytes>>);

/// Get this OpenAPI document
#[utoipa::path(get, path = "/openapi.json", tag = "Server", security(()),
    responses((status = 200, description = "OpenAPI 3.1", body = Object)))]
async fn openapi_json(Extension(published): Extension<Published>) -> Response {
    let text = published
        .1
        .get_or_init(|| serde_json::to_vec(&published.0.get()).unwrap_or_default().into());
    ([(header::CONTENT_TYPE, "application/json")], text.clone()).into_response()
}

async fn finish(route: MatchedPath, request: Request, next: Next) -> Response {
    let mut response = next.run(request).await;
    response.extensions_mut().insert(route);
    let headers = response.headers_mut();
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}

pub fn no_route() -> Error {
    Error::new(Code::NotFound, message!("no-such-route"))
}

async fn wrong_method() -> Error {
    Error::new(Code::MethodNotAllowed, message!("method-not-allowed"))
}
