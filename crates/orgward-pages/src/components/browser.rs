//! A request from a browser: its cookies, its form, and CSRF protection.

use std::sync::Arc;

use aws_lc_rs::constant_time::verify_slices_are_equal;
use axum::extract::{FromRequestParts, RawPathParams, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, Uri, header};
use axum::response::Response;
use orgward_core::model::Model;
use orgward_core::time::{Duration, Timestamp};
use orgward_server::access::{AnonymousContext, AuthContext, SpaceRef};
use orgward_server::app::{App, Settings};
use orgward_server::error::{Error, Result};
use orgward_server::features::sso::saml;
use orgward_server::features::submissions::Submission;
use orgward_server::http::{anonymous_context, body};
use orgward_server::message;
use orgward_server::secret::random;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{Values, once, upload};

const CSRF_TOKEN: HeaderName = HeaderName::from_static("x-csrf-token");

#[derive(Clone, Copy)]
pub enum Cookie {
    Session,
    Csrf,
    /// The flash message that the next page shows after a change.
    Flash,
    /// The space that was last visited, which `/app` redirects to.
    LastSpace,
    /// The state of a single sign-on that is in progress.
    Sso,
    /// The state of a sign-in through one of the platform's providers.
    Social,
    /// The page of an invitation link that waits for the visitor to verify their address.
    Joining,
    /// The long parameters of an app's request for a sign-in, until it is answered.
    AppRequest,
    /// The name of the browser's time zone. This is the only cookie that the script sets.
    Zone,
}

impl Cookie {
    /// Under HTTPS, the `__Host-` prefix stops a sibling subdomain from setting the cookie.
    pub(super) fn name(self, app: &App) -> String {
        let name = match self {
            Cookie::Session => "session",
            Cookie::Csrf => "csrf",
            Cookie::Flash => "notice",
            Cookie::LastSpace => "space",
            Cookie::Sso => "sso",
            Cookie::Social => "social",
            Cookie::Joining => "joining",
            Cookie::AppRequest => "app",
            Cookie::Zone => "zone",
        };
        format!("{}orgward_{name}", if is_https(app) { "__Host-" } else { "" })
    }
}

fn is_https(app: &App) -> bool {
    app.settings.public_url.starts_with("https://")
}

/// A request for a page. Pages authenticate users by cookie only, never by a Bearer token.
#[derive(Clone)]
pub struct Browser {
    pub anonymous: AnonymousContext,
    pub user_auth: Option<AuthContext>,
    pub path: String,
    pub params: Values,
    pub query: Values,
    /// The posted fields. Empty unless the POST passed the CSRF check or its route is exempt.
    pub form: Values,
    pub is_post: bool,
    /// Every form sends this token back. Another site can't read it.
    pub(super) csrf_token: String,
    /// What tells a repeated post from a new one.
    pub(super) submission: Option<Arc<Submission>>,
    headers: HeaderMap,
}

/// Returns `wanted` if it is a path on this site, and otherwise `/app`. This prevents open
/// redirects.
pub fn local_path(wanted: &str) -> &str {
    // Browsers read a backslash as a slash, and drop tabs and line breaks.
    let is_plain = wanted.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    if is_plain && wanted.starts_with('/') && !wanted.contains("//") { wanted } else { "/app" }
}

/// The URL of `page`, with a `next` parameter that says where to go afterwards.
pub fn with_next(page: &str, next: &str) -> String {
    match local_path(next) {
        "/app" => page.to_owned(),
        next => format!("{page}?{}", Values::default().with("next", next).encoded()),
    }
}

impl Browser {
    /// Reads a request. The result is an error if the request must be refused.
    pub(super) async fn read(app: &Arc<App>, request: Request) -> (Browser, Result<()>) {
        let (mut parts, body) = request.into_parts();
        let mut browser = Browser::of(app, &mut parts).await;
        let outcome = browser.admit(body).await;
        (browser, outcome)
    }

    /// Reads a script's request, whose body is not a form. A request that changes something needs
    /// the CSRF token in `X-CSRF-Token`.
    pub async fn of_script(app: &Arc<App>, parts: &mut Parts) -> Result<Browser> {
        let mut browser = Browser::of(app, parts).await;
        browser.csrf_token = browser.known_or_new_csrf_token()?;
        browser.user_auth = browser.signed_in().await?;
        if browser.user_auth.is_some() && !parts.method.is_safe() {
            browser
                .check_origin(&Values::default())
                .map_err(|_| Error::forbidden(message!("page-csrf-header")))?;
        }
        Ok(browser)
    }

    /// Gives a script the CSRF token in a response header, which no other site can read.
    pub fn hand_out_csrf_token(&self, response: &mut Response) {
        self.set_cookie(response, Cookie::Csrf, &self.csrf_token, None);
        let token = HeaderValue::try_from(&self.csrf_token).ok();
        response.headers_mut().extend(token.map(|token| (CSRF_TOKEN, token)));
    }

    async fn of(app: &Arc<App>, parts: &mut Parts) -> Browser {
        let params = RawPathParams::from_request_parts(parts, &()).await.ok();
        let params =
            params.iter().flatten().map(|(name, value)| (name.to_owned(), value.to_owned()));
        Browser {
            anonymous: anonymous_context(parts, app),
            user_auth: None,
            path: parts.uri.path().to_owned(),
            params: params.collect(),
            query: Values::parse(parts.uri.query().unwrap_or_default().as_bytes()),
            form: Values::default(),
            is_post: parts.method == Method::POST,
            csrf_token: String::new(),
            submission: None,
            headers: parts.headers.clone(),
        }
    }

    fn known_or_new_csrf_token(&self) -> Result<String> {
        let is_ours = |token: &String| {
            token.len() == 64 && token.bytes().all(|byte| byte.is_ascii_hexdigit())
        };
        self.cookie(Cookie::Csrf)
            .filter(is_ours)
            .map_or_else(|| random::<32>().map(hex::encode), Ok)
    }

    async fn signed_in(&self) -> Result<Option<AuthContext>> {
        match self.cookie(Cookie::Session) {
            Some(cookie) => self.anonymous.signed_in_by(&cookie).await,
            None => Ok(None),
        }
    }

    async fn admit(&mut self, body: axum::body::Body) -> Result<()> {
        self.csrf_token = self.known_or_new_csrf_token()?;
        // Other sites post to these routes, so they skip the CSRF check and ignore the session
        // cookie. An identity provider's response is protected by its signature.
        let is_foreign = ["/oauth/authorize", "/oauth/logout"].contains(&self.path.as_str())
            || (self.path.starts_with("/sso/") && self.path.ends_with("/acs"));
        if self.is_post && is_foreign {
            self.form = Values::parse(&body::read(body, saml::MAX_POST_BYTES).await?);
            return Ok(());
        }
        let mut form = Values::default();
        if self.is_post {
            let most = match self.path.starts_with("/app/") {
                true if self.path.ends_with("/members/import")
                    && self.signed_in().await?.is_some() =>
                {
                    upload::MAX_POST_BYTES
                }
                true => body::MAX_BYTES,
                false
                    if self.path.starts_with("/sso/setup/")
                        && self
                            .anonymous
                            .through_setup_link(&self.params.secret("token"))
                            .await
                            .is_ok() =>
                {
                    body::MAX_BYTES
                }
                false => body::MAX_ANONYMOUS_BYTES,
            };
            form = upload::form(&self.headers, body::read(body, most).await?).await?;
            self.submission = once::submission_of(self, &form)?;
            self.check_origin(&form)?;
        }
        (self.user_auth, self.form) = (self.signed_in().await?, form);
        Ok(())
    }

    fn check_origin(&self, form: &Values) -> Result<()> {
        let sent = self
            .headers
            .get(CSRF_TOKEN)
            .map_or(form.get("csrf_token").as_bytes(), HeaderValue::as_bytes);
        // Without HTTPS a sibling subdomain can set our cookie, so check `Sec-Fetch-Site` too.
        if !self.is_from_another_site()
            && verify_slices_are_equal(sent, self.csrf_token.as_bytes()).is_ok()
        {
            return Ok(());
        }
        Err(Error::forbidden(message!("page-csrf-form")))
    }

    /// Goes by `Sec-Fetch-Site`, so it is false if the browser doesn't send that header.
    pub fn is_from_another_site(&self) -> bool {
        self.headers
            .get("sec-fetch-site")
            .is_some_and(|site| site != "same-origin" && site != "none")
    }

    pub fn app(&self) -> &App {
        self.anonymous.app()
    }

    pub(super) fn is_https(&self) -> bool {
        is_https(self.app())
    }

    pub fn model(&self) -> &Model {
        &self.app().model
    }

    /// What a sentence calls the product that Orgward serves. Without `--app-name`, its name is
    /// unknown.
    pub fn product(&self) -> &str {
        let name = &self.app().settings.app_name;
        if *name == Settings::default().app_name { "the app" } else { name }
    }

    pub fn now(&self) -> Timestamp {
        self.app().now()
    }

    /// The `{item}` parameter of the path, which names a user, a key and so on.
    pub fn item_id(&self) -> String {
        self.params.get("item").to_owned()
    }

    /// This page's path and query.
    pub fn address(&self) -> String {
        self.address_with(&self.query)
    }

    pub fn address_with(&self, query: &Values) -> String {
        format!("{}?{}", self.path, query.encoded()).trim_end_matches('?').to_owned()
    }

    /// The sign-in page, with the address of whoever is signed in filled in.
    pub fn sign_in_again(&self, next: &str) -> String {
        let me = self.user_auth.as_ref().and_then(|auth| auth.self_access().ok());
        let query = Values::default().with("next", local_path(next));
        format!("/login?{}", query.with("email", me.as_ref().map_or("", |me| me.email())).encoded())
    }

    /// The page, with its filters, from which a dialog or menu was opened, going by `Referer`.
    pub fn came_from(&self, otherwise: &str) -> String {
        let referrer = self
            .headers
            .get(header::REFERER)
            .and_then(|value| value.to_str().ok()?.parse::<Uri>().ok());
        let page = referrer
            .filter(|referrer| referrer.path() != self.path)
            .and_then(|referrer| Some(referrer.path_and_query()?.to_string()));
        page.unwrap_or_else(|| otherwise.to_owned())
    }

    /// Encrypts what a page carries in a hidden field, and binds it to this browser.
    pub fn seal(&self, purpose: &str, value: Vec<u8>) -> Result<Vec<u8>> {
        self.anonymous.seal_form_field(purpose, &self.csrf_token, value)
    }

    pub fn unseal(&self, purpose: &str, sealed: &[u8]) -> Result<Vec<u8>> {
        self.anonymous.open_form_field(purpose, &self.csrf_token, sealed)
    }

    /// Whether `pages.js` made this request, to show the response in a dialog.
    pub(super) fn wants_dialog(&self) -> bool {
        self.headers.contains_key("orgward-dialog")
    }

    pub fn cookie(&self, cookie: Cookie) -> Option<String> {
        let name = cookie.name(self.app());
        let lines = self.headers.get_all(header::COOKIE).into_iter().map(HeaderValue::as_bytes);
        let mut cookies = lines.flat_map(|line| {
            // Another app on this host may have set a cookie that is not UTF-8.
            cookie::Cookie::split_parse(String::from_utf8_lossy(line)).flatten()
        });
        let found = cookies.find(|found| found.name() == name)?;
        Some(percent_decode_str(found.value()).decode_utf8_lossy().into_owned())
    }

    /// The space whose page this browser showed last.
    pub fn last_space(&self) -> Option<SpaceRef> {
        let cookie = self.cookie(Cookie::LastSpace)?;
        let (level, name) = cookie.split_once('/')?;
        Some(SpaceRef { level: level.parse().ok()?, name: name.to_owned() })
    }

    /// A cookie with no lifetime lasts until the browser closes. A lifetime of zero deletes it.
    pub(super) fn set_cookie(
        &self,
        response: &mut Response,
        cookie: Cookie,
        value: &str,
        lifetime: Option<Duration>,
    ) {
        const UNSAFE: &percent_encoding::AsciiSet =
            &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'/');
        let (name, value) = (cookie.name(self.app()), utf8_percent_encode(value, UNSAFE));
        let secure = if is_https(self.app()) { "; Secure" } else { "" };
        let age = lifetime.map(|span| format!("; Max-Age={}", span.seconds())).unwrap_or_default();
        if let Ok(line) =
            format!("{name}={value}; Path=/; HttpOnly; SameSite=Lax{secure}{age}").try_into()
        {
            response.headers_mut().append(header::SET_COOKIE, line);
        }
    }
}
