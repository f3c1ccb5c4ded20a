//! The responses of the API.

use axum::body::Body;
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use orgward_platform::error::Error;
use orgward_platform::limits::Rate;
use orgward_platform::secret::Secret;
use orgward_platform::turns;
use serde::Serialize;
use utoipa::ToSchema;

pub struct Json<T>(pub T);

pub struct Created<T>(pub T);

pub struct NoContent;

/// Responds with 201 if the request created the resource, and with 200 if it already existed.
pub struct Saved<T> {
    pub value: T,
    pub is_new: bool,
}

/// The response to an action that has nothing to return.
#[derive(Serialize, ToSchema)]
pub struct Done {
    ok: bool,
}

pub const DONE: Json<Done> = Json(Done { ok: true });

/// A key and its secret. No other response includes the secret.
#[derive(Serialize, ToSchema)]
pub struct WithSecret<T> {
    #[serde(flatten)]
    key: T,
    /// The secret, which is not shown again. Omitted for a key that was imported by its hash.
    #[serde(skip_serializing_if = "Option::is_none")]
    secret: Option<String>,
}

impl<T> WithSecret<T> {
    pub fn new(key: T, secret: Option<Secret>) -> WithSecret<T> {
        WithSecret { key, secret: secret.map(|secret| secret.expose().to_owned()) }
    }
}

/// Counts the bytes that are written to it.
struct Length(usize);

impl std::io::Write for Length {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Measures any answer but a quick check's first. A buffer that grew to megabytes would leave as
/// much again behind for the allocator to keep.
pub fn json_text(value: &impl Serialize) -> serde_json::Result<Vec<u8>> {
    let mut length = Length(0);
    match turns::is_in_request() {
        true => serde_json::to_writer(&mut length, value)?,
        // Enough for a key verification, which would otherwise be reallocated twice.
        false => length.0 = 512,
    }
    let mut text = Vec::with_capacity(length.0);
    serde_json::to_writer(&mut text, value).map(|()| text)
}

fn json(status: StatusCode, value: &impl Serialize) -> Response {
    let body = match json_text(value) {
        Ok(body) => body,
        Err(error) => return Error::from(error).into_response(),
    };
    let mut response = Response::new(Body::from(body));
    *response.status_mut() = status;
    response
        .headers_mut()
        .insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        json(StatusCode::OK, &self.0)
    }
}

impl<T: Serialize> IntoResponse for Created<T> {
    fn into_response(self) -> Response {
        json(StatusCode::CREATED, &self.0)
    }
}

impl<T: Serialize> IntoResponse for Saved<T> {
    fn into_response(self) -> Response {
        json(if self.is_new { StatusCode::CREATED } else { StatusCode::OK }, &self.value)
    }
}

/// Builds the `RateLimit` and `RateLimit-Policy` headers, as the IETF draft defines them.
pub fn rate_headers(
    policy: &str,
    Rate { limit, remaining, reset }: Rate,
) -> impl Iterator<Item = (HeaderName, HeaderValue)> + use<> {
    let headers = [
        ("ratelimit", format!("\"{policy}\";r={remaining};t={reset}")),
        ("ratelimit-policy", format!("\"{policy}\";q={limit};w=60")),
    ];
    headers
        .into_iter()
        .filter_map(|(name, value)| Some((HeaderName::from_static(name), value.try_into().ok()?)))
}

/// A response that a script on any site may read. It must not depend on a cookie.
pub struct AnyOrigin<T>(pub T);

impl<T: IntoResponse> IntoResponse for AnyOrigin<T> {
    fn into_response(self) -> Response {
        ([(header::ACCESS_CONTROL_ALLOW_ORIGIN, "*")], self.0).into_response()
    }
}

impl IntoResponse for NoContent {
    fn into_response(self) -> Response {
        StatusCode::NO_CONTENT.into_response()
    }
}
