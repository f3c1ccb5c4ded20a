//! Guards axum routes.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::task::{Context, Poll};

use axum::Json;
use axum::extract::{ConnectInfo, FromRequestParts, RawPathParams};
use axum::http::header::{AUTHORIZATION, CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, Request, StatusCode};
use axum::response::{ErrorResponse, IntoResponse, Response};
use futures_util::future::BoxFuture;
use serde_json::json;
use tower::{Layer, Service};

use crate::access::{FORBIDDEN, is_access_token};
use crate::checks::{Check, Decision};
use crate::{Caller, Level, Need, Orgward, Refusal, Target};

type NameUser = dyn Fn(&Parts) -> Option<String> + Send + Sync;
type PathParams = HashMap<String, String>;
type Found<T> = Result<Option<T>, ErrorResponse>;
type Find<T> = dyn Fn(&Parts, PathParams) -> BoxFuture<'static, Found<T>> + Send + Sync;

/// Makes layers that refuse a request, or add its [`Caller`] as an extension. Unless the caller is
/// an API key, they add the [`Decision`] too.
#[derive(Clone)]
pub struct Guard {
    orgward: Orgward,
    user: Arc<NameUser>,
}

impl Guard {
    pub fn new(orgward: Orgward) -> Guard {
        Guard { orgward, user: Arc::new(|_| None) }
    }

    /// `user` returns the user whom the app has signed in. If it returns `None`, the request's
    /// access token or API key is checked instead.
    pub fn with_user(
        self,
        user: impl Fn(&Parts) -> Option<String> + Send + Sync + 'static,
    ) -> Guard {
        Guard { user: Arc::new(user), ..self }
    }

    /// Requires the permission in the organization that the path's `{org}` names.
    pub fn org(&self, permission: &'static str) -> GuardLayer {
        self.layer(Required::Permission(permission), Level::Org)
    }

    /// Requires the permission in the project that the path's `{project}` names.
    pub fn project(&self, permission: &'static str) -> GuardLayer {
        self.layer(Required::Permission(permission), Level::Project)
    }

    /// Like [`org`](Self::org), but requires a role of at least this rank. API keys have no role,
    /// so they are refused.
    pub fn org_role(&self, min_role: &'static str) -> GuardLayer {
        self.layer(Required::Role(min_role), Level::Org)
    }

    /// Like [`project`](Self::project), but requires a role of at least this rank. API keys have no
    /// role, so they are refused.
    pub fn project_role(&self, min_role: &'static str) -> GuardLayer {
        self.layer(Required::Role(min_role), Level::Project)
    }

    fn layer(&self, required: Required, level: Level) -> GuardLayer {
        let space = SpaceIn::Param(level.field());
        GuardLayer {
            guard: self.clone(),
            required,
            level,
            space,
            resource: None,
            anonymous: false,
            endpoint: None,
            count: false,
        }
    }
}

#[derive(Clone, Copy)]
enum Required {
    Permission(&'static str),
    Role(&'static str),
}

#[derive(Clone)]
enum SpaceIn {
    Param(&'static str),
    Function(Arc<Find<String>>),
}

#[derive(Clone)]
pub struct GuardLayer {
    guard: Guard,
    required: Required,
    level: Level,
    space: SpaceIn,
    resource: Option<Arc<Find<Target>>>,
    anonymous: bool,
    endpoint: Option<&'static str>,
    count: bool,
}

impl GuardLayer {
    /// Takes the space from another path parameter.
    pub fn param(self, param: &'static str) -> GuardLayer {
        GuardLayer { space: SpaceIn::Param(param), ..self }
    }

    /// Finds the space from the request and its path parameters. If `find` returns `None`, the
    /// response is a 403. If it returns an error, that error is the response.
    pub fn space<F>(
        self,
        find: impl Fn(&Parts, PathParams) -> F + Send + Sync + 'static,
    ) -> GuardLayer
    where
        F: Future<Output = Found<String>> + Send + 'static,
    {
        let find: Arc<Find<String>> = Arc::new(move |parts, params| Box::pin(find(parts, params)));
        GuardLayer { space: SpaceIn::Function(find), ..self }
    }

    /// Sets the name of this route in an API key's `endpoints`.
    pub fn endpoint(self, endpoint: &'static str) -> GuardLayer {
        GuardLayer { endpoint: Some(endpoint), ..self }
    }

    /// Counts a user's request against the space's quota. An API key's request always counts.
    pub fn count(self) -> GuardLayer {
        GuardLayer { count: true, ..self }
    }

    /// Requires the permission on the resource that `find` returns, and not in the whole space. If
    /// `find` returns `None`, the response is a 403. If it returns an error, that error is the
    /// response.
    ///
    /// # Panics
    ///
    /// If the layer requires a role, since only a permission can be checked on a resource.
    pub fn resource<F>(
        self,
        find: impl Fn(&Parts, PathParams) -> F + Send + Sync + 'static,
    ) -> GuardLayer
    where
        F: Future<Output = Found<Target>> + Send + 'static,
    {
        let is_permission = matches!(self.required, Required::Permission(_));
        assert!(is_permission, "A guard on a resource needs a permission, and not a role.");
        let find: Arc<Find<Target>> = Arc::new(move |parts, params| Box::pin(find(parts, params)));
        GuardLayer { resource: Some(find), ..self }
    }

    /// Lets a request without a credential through to a public resource. Such a request has no
    /// [`Caller`], so the handler takes `Option<Extension<Caller>>`.
    ///
    /// # Panics
    ///
    /// Unless [`resource`](Self::resource) was called first.
    pub fn anonymous(self) -> GuardLayer {
        assert!(self.resource.is_some(), "Call `resource` before `anonymous`.");
        GuardLayer { anonymous: true, ..self }
    }

    /// Refuses the request, or adds what is known of its caller to its extensions.
    async fn admit(&self, parts: &mut Parts) -> Result<(), ErrorResponse> {
        let params = RawPathParams::from_request_parts(parts, &()).await?;
        let params: PathParams =
            params.iter().map(|(name, value)| (name.into(), value.into())).collect();
        let space = match &self.space {
            SpaceIn::Param(name) => Some(params.get(*name).ok_or_else(|| missing(name))?.clone()),
            SpaceIn::Function(find) => find(parts, params.clone()).await?,
        };
        let user = (self.guard.user)(parts).filter(|user| !user.is_empty());
        let (shown, not_found) = match (user.as_deref(), credential(&parts.headers)) {
            (Some(user), _) => (Shown::User(user), FORBIDDEN),
            (None, Some(token)) if is_access_token(token) => (Shown::Token(token), FORBIDDEN),
            (None, Some(key)) => (Shown::Key(key), FORBIDDEN),
            (None, None) if self.anonymous => (Shown::Nothing, Refusal::Unauthorized),
            (None, None) => return Err(Refusal::Unauthorized.into()),
        };
        let Some(space) = space.filter(|space| !space.is_empty()) else {
            return Err(not_found.into());
        };
        let target = match &self.resource {
            Some(find) => Some(find(parts, params).await?.ok_or(not_found)?),
            None => None,
        };
        let ip = parts.extensions.get::<ConnectInfo<SocketAddr>>().map(|peer| peer.ip());
        let (caller, decision) = self.ask(shown, &space, target.as_ref(), ip).await?;
        if let Some(caller) = caller {
            parts.extensions.insert(caller);
        }
        if let Some(decision) = decision {
            parts.extensions.insert(decision);
        }
        Ok(())
    }

    async fn ask(
        &self,
        shown: Shown<'_>,
        space: &str,
        target: Option<&Target>,
        ip: Option<IpAddr>,
    ) -> Result<(Option<Caller>, Option<Decision>), Refusal> {
        let GuardLayer { guard: Guard { ref orgward, .. }, level, endpoint, count, .. } = *self;
        let (check, need) = match self.required {
            Required::Permission(permission) => {
                (Check::permission(permission), Ok(Need { permission, level, space, ip, endpoint }))
            }
            // Only a user has a role.
            Required::Role(role) => (Check::min_role(role), Err(FORBIDDEN)),
        };
        let mut check = check.space(level, space).count(count);
        if let Some(target) = target {
            check = target.narrow(check);
        }
        let (caller, decision) = match shown {
            Shown::User(user) => orgward.admit_user(check.user(user), Some(user)).await?,
            Shown::Token(token) => orgward.admit_user(check.token(token), None).await?,
            Shown::Key(key) => {
                return Ok((Some(orgward.admit_key(key, need?, target).await?), None));
            }
            Shown::Nothing => {
                let target = target.ok_or(Refusal::Unauthorized)?;
                return Ok((None, Some(orgward.authorize_anonymous(need?, target).await?)));
            }
        };
        Ok((Some(caller), Some(decision)))
    }
}

/// What a request says about its caller.
enum Shown<'a> {
    User(&'a str),
    Token(&'a str),
    Key(&'a str),
    Nothing,
}

fn missing(param: &str) -> (StatusCode, String) {
    let advice =
        "Name another parameter with `param`, or pass `space`, a function that finds the space.";
    let message = format!("The guarded route has no {{{param}}}. {advice}");
    tracing::error!("{message}");
    (StatusCode::INTERNAL_SERVER_ERROR, message)
}

fn credential(headers: &HeaderMap) -> Option<&str> {
    let text = |name: &str| headers.get(name)?.to_str().ok();
    let bearer = text(AUTHORIZATION.as_str())
        .and_then(|value| value.split_once(' '))
        .and_then(|(scheme, value)| scheme.eq_ignore_ascii_case("bearer").then(|| value.trim()));
    bearer.or_else(|| text("x-api-key")).filter(|value| !value.is_empty())
}

impl<S> Layer<S> for GuardLayer {
    type Service = Guarded<S>;

    fn layer(&self, inner: S) -> Guarded<S> {
        Guarded { layer: self.clone(), inner }
    }
}

#[derive(Clone)]
pub struct Guarded<S> {
    layer: GuardLayer,
    inner: S,
}

impl<S, B> Service<Request<B>> for Guarded<S>
where
    S: Service<Request<B>, Response = Response, Future: Send> + Clone + Send + 'static,
    B: Send + 'static,
{
    type Response = Response;
    type Error = S::Error;
    type Future = BoxFuture<'static, Result<Response, S::Error>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        // Only the service that was polled is ready, so use that one and leave the clone in its
        // place.
        let clone = self.clone();
        let Guarded { layer, mut inner } = std::mem::replace(self, clone);
        Box::pin(async move {
            let (mut parts, body) = request.into_parts();
            match layer.admit(&mut parts).await {
                Ok(()) => inner.call(Request::from_parts(parts, body)).await,
                Err(refusal) => Ok(Err::<(), _>(refusal).into_response()),
            }
        })
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut headers = HeaderMap::new();
        headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/problem+json"));
        let (status, code) = match self {
            Refusal::Unauthorized => {
                headers.insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
                (StatusCode::UNAUTHORIZED, "unauthorized")
            }
            Refusal::BudgetSpent => (StatusCode::PAYMENT_REQUIRED, "budget_spent"),
            Refusal::Forbidden { code } => (StatusCode::FORBIDDEN, code),
            Refusal::RateLimited { retry_after } => {
                headers.insert(RETRY_AFTER, retry_after.into());
                (StatusCode::TOO_MANY_REQUESTS, "rate_limited")
            }
            Refusal::Unavailable(error) => {
                tracing::error!(?error, "refused a request for want of Orgward's answer");
                (StatusCode::SERVICE_UNAVAILABLE, "unavailable")
            }
        };
        let title = status.canonical_reason();
        let problem = json!({"status": status.as_u16(), "title": title, "code": code});
        (status, headers, Json(problem)).into_response()
    }
}
