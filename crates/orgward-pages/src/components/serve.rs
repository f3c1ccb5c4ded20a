//! Mounts pages and actions, and turns what they return into HTTP responses.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{MethodFilter, on};
use futures_util::future::BoxFuture;
use orgward_core::session::SessionRestriction;
use orgward_core::time::Duration;
use orgward_server::app::App;
use orgward_server::error::{Code, Error, Result};
use orgward_server::features::sso::flow::TIMEOUT;
use orgward_server::http::{Routes, no_route};

use super::layout::{bare, in_layout};
use super::once::once;
use super::{Browser, Cookie, Layout, Panel, Redirect, View, local_path, with_next, zone};

/// The content security policy: nothing inline, and nothing from other origins.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
/// The same policy without `form-action`, for forms that end up at another site. Browsers apply
/// `form-action` to every redirect.
const POLICY_OF_SIGN_IN: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; frame-ancestors 'none'";

/// A part of the site. It decides who may enter, and provides the layout around its pages.
pub trait Area: Clone + Send + Sync + 'static {
    fn enter(browser: Browser) -> impl Future<Output = Result<Self>> + Send;

    fn layout(&self) -> impl Future<Output = Result<Option<Layout>>> + Send;
}

impl Area for Browser {
    async fn enter(browser: Browser) -> Result<Browser> {
        Ok(browser)
    }

    async fn layout(&self) -> Result<Option<Layout>> {
        Ok(None)
    }
}

type Handler<A, T> = Arc<dyn Fn(A) -> BoxFuture<'static, Result<T>> + Send + Sync>;

/// An `async fn` that handles a page or an action.
pub trait Step<A, T>: Send + Sync + 'static {
    fn boxed(self) -> Handler<A, T>;
}

impl<A, T, F, Done, Given> Step<A, T> for F
where
    F: Fn(A) -> Done + Send + Sync + 'static,
    Done: Future<Output = Result<Given>> + Send + 'static,
    Given: Into<T>,
{
    fn boxed(self) -> Handler<A, T> {
        Arc::new(move |area| {
            let done = self(area);
            Box::pin(async move { done.await.map(Into::into) })
        })
    }
}

#[derive(Clone)]
enum Route<A> {
    Page(Handler<A, View>),
    Action { form: Handler<A, Panel>, submit: Handler<A, View> },
    Button(Handler<A, View>),
    Either { show: Handler<A, View>, post: Handler<A, View> },
}

pub trait Mount: Sized {
    fn page<A: Area>(self, path: &str, show: impl Step<A, View>) -> Self;

    /// A form and its POST handler. If the handler fails, the form is shown again with the error.
    fn action<A: Area>(
        self,
        path: &str,
        form: impl Step<A, Panel>,
        submit: impl Step<A, View>,
    ) -> Self;

    /// A POST handler without a form of its own, for a button on another page.
    fn button<A: Area>(self, path: &str, submit: impl Step<A, View>) -> Self;

    /// A page that another site may also post to.
    fn page_or_post<A: Area>(
        self,
        path: &str,
        show: impl Step<A, View>,
        post: impl Step<A, View>,
    ) -> Self;
}

impl Mount for Routes {
    fn page<A: Area>(self, path: &str, show: impl Step<A, View>) -> Routes {
        mount(self, path, Route::Page(show.boxed()))
    }

    fn action<A: Area>(
        self,
        path: &str,
        form: impl Step<A, Panel>,
        submit: impl Step<A, View>,
    ) -> Routes {
        mount(self, path, Route::Action { form: form.boxed(), submit: submit.boxed() })
    }

    fn button<A: Area>(self, path: &str, submit: impl Step<A, View>) -> Routes {
        mount(self, path, Route::Button(submit.boxed()))
    }

    fn page_or_post<A: Area>(
        self,
        path: &str,
        show: impl Step<A, View>,
        post: impl Step<A, View>,
    ) -> Routes {
        mount(self, path, Route::Either { show: show.boxed(), post: post.boxed() })
    }
}

/// A path with `{space}` in it is served for organizations and for projects.
fn mount<A: Area>(routes: Routes, path: &str, route: Route<A>) -> Routes {
    let (filter, methods): (_, &[_]) = match route {
        Route::Page(_) => (MethodFilter::GET, &["GET"]),
        Route::Action { .. } | Route::Either { .. } => {
            (MethodFilter::GET.or(MethodFilter::POST), &["GET", "POST"])
        }
        Route::Button(_) => (MethodFilter::POST, &["POST"]),
    };
    let handler =
        move |State(app): State<Arc<App>>, request: Request| serve(route.clone(), app, request);
    let mut paths =
        Vec::from(["orgs/{org}", "projects/{project}"].map(|space| path.replace("{space}", space)));
    paths.dedup();
    paths
        .iter()
        .fold(routes, |routes, path| routes.with_page(path, methods, on(filter, handler.clone())))
}

async fn serve<A: Area>(route: Route<A>, app: Arc<App>, request: Request) -> Response {
    let (browser, admitted) = Browser::read(&app, request).await;
    let is_admitted = admitted.is_ok();
    let page = zone::scope(browser.cookie(Cookie::Zone), respond(route, browser.clone(), admitted));
    once(browser, is_admitted, Box::pin(page)).await
}

async fn respond<A: Area>(route: Route<A>, browser: Browser, admitted: Result<()>) -> Response {
    let shown = async {
        admitted?;
        let area = A::enter(browser.clone()).await?;
        let view =
            route.run(&browser, area.clone()).await.unwrap_or_else(|error| failed(&browser, error));
        let needs_frame =
            !matches!(view, View::Redirect(_) | View::Raw(_)) && !browser.wants_dialog();
        Ok((view, if needs_frame { area.layout().await? } else { None }))
    };
    let (view, layout) = shown.await.unwrap_or_else(|error| (failed(&browser, error), None));
    answer(&browser, view, layout)
}

impl<A: Area> Route<A> {
    async fn run(&self, browser: &Browser, area: A) -> Result<View> {
        match self {
            Route::Page(handler) | Route::Button(handler) => handler(area).await,
            Route::Either { show, post } => (if browser.is_post { post } else { show })(area).await,
            Route::Action { form, .. } if !browser.is_post => form(area).await.map(View::from),
            // Run the operation before anything else can refuse, so that its refusal is audited.
            Route::Action { form, submit } => match submit(area.clone()).await {
                // Nothing that the user could type would help.
                Err(error)
                    if matches!(error.code, Code::SignInLimited | Code::TwoFactorsRequired) =>
                {
                    Err(error)
                }
                Err(error) => match form(area).await {
                    Ok(panel) => Ok(panel.refused(&browser.form, error).into()),
                    Err(_) => Err(error),
                },
                done => done,
            },
        }
    }
}

fn failed(browser: &Browser, error: Error) -> View {
    let next = if browser.is_post { browser.came_from("/app") } else { browser.address() };
    match error.code {
        Code::Unauthorized => Redirect::to(with_next("/login", &next)).into(),
        Code::SignInMethodRefused => Panel::dead_end(error)
            .link("Sign in again", browser.sign_in_again(&browser.address()))
            .link("Your security settings", "/app/account/security")
            .into(),
        Code::ReauthenticationRequired | Code::TwoFactorsRequired | Code::SessionTooOld => {
            Panel::dead_end(error)
                .link("Sign in again", browser.sign_in_again(&browser.address()))
                .into()
        }
        Code::SsoRequired => Panel::dead_end(error)
            .link("Sign in again", with_next("/login", &browser.address()))
            .into(),
        Code::SignInLimited
            if error.message == Error::from(SessionRestriction::SignInLimited).message
                && browser.user_auth.as_ref().is_some_and(|auth| auth.confined_to().is_some()) =>
        {
            Panel::dead_end(error).link("Confirm the link", with_next("/sso/confirm", &next)).into()
        }
        _ => Panel::dead_end(error).into(),
    }
}

/// Answers 404, with a page for a browser and a problem document for any other client.
pub async fn not_found(State(app): State<Arc<App>>, request: Request) -> Response {
    let accepted = request.headers().get(header::ACCEPT).and_then(|accept| accept.to_str().ok());
    if !accepted.is_some_and(|accept| accept.starts_with("text/html")) {
        return no_route().into_response();
    }
    let (browser, _) = Browser::read(&app, request).await;
    answer(&browser, Panel::dead_end(Error::not_found("page")).into(), None)
}

pub(super) fn answer(browser: &Browser, mut view: View, layout: Option<Layout>) -> Response {
    let failure = view.take_failure();
    let last_space = layout.as_ref().and_then(|layout| layout.space.clone());
    let notice = browser.cookie(Cookie::Flash).filter(|_| layout.is_some());
    let html = |markup: maud::Markup| {
        let mut response = Html(markup.into_string()).into_response();
        // A cross-site POST has no cookie. Setting a new CSRF token would break the open forms.
        if !browser.is_post {
            browser.set_cookie(&mut response, Cookie::Csrf, &browser.csrf_token, None);
        }
        response
    };
    let mut response = match (view, layout) {
        (View::Redirect(go), _) => redirect(browser, go),
        (View::Raw(response), _) => response,
        (View::WithCookie(cookie, value, view), layout) => {
            let mut response = answer(browser, *view, layout);
            browser.set_cookie(&mut response, cookie, &value, Some(TIMEOUT));
            return response;
        }
        (View::Panel(panel), _) if browser.wants_dialog() => html(panel.render(browser, None)),
        (View::Panel(panel), Some(layout)) => {
            let content = panel.render(browser, Some(layout.section_of(&browser.path)));
            html(in_layout(browser, &layout, &panel.title, notice.as_deref(), content))
        }
        (View::Page(page), Some(layout)) => {
            html(in_layout(browser, &layout, &page.title, notice.as_deref(), page.render()))
        }
        (View::Panel(panel), None) => {
            html(bare(browser, &panel.title, panel.render(browser, None)))
        }
        (View::Page(page), None) => html(bare(browser, &page.title, page.render())),
    };
    if notice.is_some() {
        browser.set_cookie(&mut response, Cookie::Flash, "", Some(Duration::default()));
    }
    if let Some(space) =
        last_space.filter(|space| browser.cookie(Cookie::LastSpace).as_ref() != Some(space))
    {
        browser.set_cookie(&mut response, Cookie::LastSpace, &space, Some(Duration::days(90)));
    }
    if let Some(error) = failure {
        // A 401 must name an HTTP authentication scheme, and a form isn't one, so use 403.
        let status = Some(error.code.status()).filter(|status| *status != 401).unwrap_or(403);
        *response.status_mut() = StatusCode::from_u16(status).unwrap_or(StatusCode::BAD_REQUEST);
        response
            .headers_mut()
            .extend(error.retry_after.map(|wait| (header::RETRY_AFTER, wait.into())));
        response.extensions_mut().insert(error);
    }
    response.headers_mut().extend([
        (
            header::CONTENT_SECURITY_POLICY,
            HeaderValue::from_static(if leads_away(browser) { POLICY_OF_SIGN_IN } else { POLICY }),
        ),
        // A URL may contain a token.
        (header::REFERRER_POLICY, HeaderValue::from_static("same-origin")),
        (header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff")),
    ]);
    response
        .headers_mut()
        .entry(header::CACHE_CONTROL)
        .or_insert(HeaderValue::from_static("no-store"));
    if browser.is_https() {
        response.headers_mut().insert(
            header::STRICT_TRANSPORT_SECURITY,
            HeaderValue::from_static("max-age=31536000"),
        );
    }
    response
}

/// Whether a form on this page may end up at an identity provider or at an app.
fn leads_away(browser: &Browser) -> bool {
    let path = browser.path.as_str();
    [
        "/login",
        "/signup",
        "/signup/invited",
        "/sso/confirm",
        "/sso/replace",
        "/oauth/authorize",
        "/oauth/logout",
        "/app/account/security/identities/new",
    ]
    .contains(&path)
        || path.starts_with("/login/")
        || path.starts_with("/app/account/teams/offers/")
        || (path.starts_with("/sso/") && path.ends_with("/login"))
}

fn redirect(browser: &Browser, Redirect { path, notice, session }: Redirect) -> Response {
    // `fetch` would follow a redirect silently, and use up the flash message.
    let status = if browser.wants_dialog() { StatusCode::OK } else { StatusCode::SEE_OTHER };
    let mut response = (status, [(header::LOCATION, local_path(&path))]).into_response();
    if let Some(notice) = notice {
        let notice: String = notice.chars().take(Redirect::MAX_FLASH_CHARS).collect();
        browser.set_cookie(&mut response, Cookie::Flash, &notice, Some(Duration::minutes(1)));
    }
    if let Some((value, lifetime)) = session {
        browser.set_cookie(&mut response, Cookie::Session, value.expose(), Some(lifetime));
        if lifetime.is_zero() {
            // The next user to sign in with this browser may be someone else.
            browser.set_cookie(&mut response, Cookie::LastSpace, "", Some(lifetime));
        }
        // Reset the CSRF token, so that knowing the old one is of no use against the new session.
        browser.set_cookie(&mut response, Cookie::Csrf, "", Some(Duration::default()));
    }
    response
}
