//! Makes a form act once, however often it is posted: by a double click, a reload or a retry.
//!
//! Each form that is shown has a random id. The first post with that id and those values runs, and
//! a later one gets the first one's response. A form that has been corrected has other values, so
//! it runs anew.

use std::sync::Arc;

use axum::body::{Body, HttpBody, to_bytes};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use orgward_core::ids::UserId;
use orgward_core::time::Duration;
use orgward_server::access::AuthContext;
use orgward_server::error::Result;
use orgward_server::features::submissions::{self, Claim, Outcome, Submission};
use serde::{Deserialize, Serialize};

use super::serve::answer;
use super::{Browser, Cookie, Panel, Values};

/// The hidden field with the form's id.
pub(super) const FIELD: &str = "submission";
const RESULT_KEPT: Duration = Duration::minutes(10);
/// Shorter, because this result is a session for whoever can repeat the post.
const SIGN_IN_KEPT: Duration = Duration::minutes(1);
/// Long enough for a double click. Someone who tries again later wants another attempt.
const REFUSAL_KEPT: Duration = Duration::from_seconds(5);
const MAX_RESULT_BYTES: u64 = 1 << 20;
const MAX_REFUSAL_BYTES: u64 = 64 << 10;

/// A response, as it is kept for a second post.
#[derive(Serialize, Deserialize)]
struct Kept {
    status: u16,
    headers: Vec<(String, String)>,
    body: String,
    /// Who was signed in when the form was posted.
    user: Option<UserId>,
}

/// `None` if the form has no id.
pub(super) fn submission_of(browser: &Browser, form: &Values) -> Result<Option<Arc<Submission>>> {
    if form.get(FIELD).len() < 32 {
        return Ok(None);
    }
    let content = serde_json::to_vec(&(browser.address(), browser.wants_dialog(), form))?;
    Ok(Some(Arc::new(Submission::of(&content)?)))
}

/// Runs `respond`, unless the request repeats an earlier post.
pub(super) async fn once(
    browser: Browser,
    is_admitted: bool,
    respond: impl Future<Output = Response> + Send + 'static,
) -> Response {
    let Some(submission) = browser.submission.clone() else { return respond.await };
    if !is_admitted {
        return match after_its_cookies(&browser, &submission).await {
            Some(redirect) => redirect,
            None => respond.await,
        };
    }
    let running = submissions::run_to_the_end(async move {
        match submission.claim(&browser.anonymous, user_of(&browser)).await {
            Ok(Claim::First) => keep(&browser, &submission, respond.await).await,
            // If the database is away, the page itself says so, and keeps what was typed.
            Ok(Claim::Untracked) | Err(_) => respond.await,
            Ok(Claim::Repeat(result)) => repeat(&browser, &result),
            Ok(Claim::Lost) => sent_before(&browser),
        }
    });
    running.await.into_response()
}

fn user_of(browser: &Browser) -> Option<UserId> {
    browser.user_auth.as_ref().and_then(AuthContext::user)
}

async fn keep(browser: &Browser, submission: &Submission, response: Response) -> Response {
    let (head, mut body) = response.into_parts();
    let (size, is_refusal) = (body.size_hint().exact(), head.status.as_u16() >= 400);
    // A failure that passes, such as a rate limit, is never given to a second post.
    let is_passing = head.status.is_server_error() || head.status == StatusCode::TOO_MANY_REQUESTS;
    let most = if is_refusal { MAX_REFUSAL_BYTES } else { MAX_RESULT_BYTES };
    let mut kept = None;
    if !is_passing && size.is_some_and(|size| size <= most) {
        let bytes = to_bytes(body, usize::MAX).await.unwrap_or_default();
        let headers = head
            .headers
            .iter()
            .filter_map(|(name, value)| Some((name.to_string(), value.to_str().ok()?.to_owned())));
        kept = str::from_utf8(&bytes).ok().map(|text| Kept {
            status: head.status.as_u16(),
            headers: headers.collect(),
            body: text.to_owned(),
            user: user_of(browser),
        });
        body = Body::from(bytes);
    }
    let signs_in = kept.as_ref().is_some_and(|kept| kept.session(browser).is_some());
    let result = kept.and_then(|kept| serde_json::to_vec(&kept).ok());
    let outcome = match is_refusal {
        true => Outcome::Refused { result, kept: REFUSAL_KEPT },
        false => Outcome::Done { result, kept: if signs_in { SIGN_IN_KEPT } else { RESULT_KEPT } },
    };
    submission.finish(browser.app(), outcome).await;
    Response::from_parts(head, body)
}

/// A page is given only to the user whom it was made for. A redirect has no such condition, because
/// the first post may itself have ended the session.
fn repeat(browser: &Browser, result: &[u8]) -> Response {
    let kept = serde_json::from_slice::<Kept>(result).ok();
    kept.filter(|kept| kept.body.is_empty() || kept.user == user_of(browser))
        .map_or_else(|| sent_before(browser), Kept::into_response)
}

/// Signing in or out replaces the CSRF token, so a second post fails that check if the browser has
/// already taken the first one's cookies. It then gets the redirect again, but no cookie: otherwise
/// another site could post its own sign-in, and put this browser into its session.
async fn after_its_cookies(browser: &Browser, submission: &Submission) -> Option<Response> {
    let kept: Kept = serde_json::from_slice(&submission.result(browser.app()).await.ok()??).ok()?;
    let has_them = kept.session(browser)? == browser.cookie(Cookie::Session).unwrap_or_default();
    let mut redirect = kept.into_response();
    redirect.headers_mut().remove(header::SET_COOKIE);
    (has_them && !browser.is_from_another_site()).then_some(redirect)
}

fn sent_before(browser: &Browser) -> Response {
    let panel = Panel::new(
        "This form was sent before",
        "It was not carried out again, and its result can no longer be shown. Look at how things stand before you fill in a new one.",
    );
    answer(browser, panel.into(), None)
}

impl Kept {
    /// The value that the response gives to the session cookie, if it sets that cookie.
    fn session(&self, browser: &Browser) -> Option<String> {
        let lines = self.headers.iter().filter(|(name, _)| name == header::SET_COOKIE.as_str());
        let mut cookies = lines.filter_map(|(_, line)| cookie::Cookie::parse(line).ok());
        let name = Cookie::Session.name(browser.app());
        cookies.find(|cookie| cookie.name() == name).map(|cookie| cookie.value().to_owned())
    }

    fn into_response(self) -> Response {
        let mut response = Response::new(Body::from(self.body));
        *response.status_mut() = StatusCode::from_u16(self.status).unwrap_or_default();
        for (name, value) in self.headers {
            if let (Ok(name), Ok(value)) =
                (HeaderName::try_from(name), HeaderValue::try_from(value))
            {
                response.headers_mut().append(name, value);
            }
        }
        response
    }
}
