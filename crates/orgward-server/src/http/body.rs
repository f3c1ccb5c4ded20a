//! Reads a JSON body within its limits, and says exactly what is wrong with a bad one.

use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, header};
use http_body_util::BodyExt;
use memchr::{memchr_iter, memmem};
use orgward_core::chain::Digest;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message::Message;
use orgward_platform::{message, turns};
use serde::de::{DeserializeOwned, IgnoredAny};
use tokio::time::{Instant, timeout_at};

use super::extract::{anonymous_context, secret};
use crate::access::{AnonymousContext, AuthContext};
use crate::app::App;

pub const MAX_BYTES: usize = 1 << 20;
/// The limit for anonymous requests. They wait in memory for a password hash, so even a flood of
/// them must stay small.
pub const MAX_ANONYMOUS_BYTES: usize = 64 << 10;
/// A body of up to this size needs no reservation of memory, so that large bodies can't keep small
/// ones out.
const SMALL_BYTES: usize = 16 << 10;
const MAX_DEPTH: usize = 64;
/// A value of two bytes can take hundreds once it is parsed. The largest batch of checks has about
/// half as many values.
const MAX_VALUES: usize = 20_000;
pub(super) const BODY_TIMEOUT: Duration = Duration::from_secs(30);
const MAX_MESSAGE_CHARS: usize = 400;

/// An authenticated caller, and the JSON that they sent. With `OPTIONAL`, an empty body counts as
/// `{}`.
pub struct AuthedJson<T, const OPTIONAL: bool = false>(pub AuthContext, pub Result<T>);

impl<T: DeserializeOwned, const OPTIONAL: bool> FromRequest<Arc<App>> for AuthedJson<T, OPTIONAL> {
    type Rejection = Error;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        let (auth, parts, bytes) = read_then_authenticate(request, app).await?;
        let value = bytes.and_then(|bytes| match bytes.is_empty() && OPTIONAL {
            true => parse(b"{}"),
            false => parse_few_values(&parts.headers, &bytes),
        });
        Ok(AuthedJson(auth, value))
    }
}

/// Like [`AuthedJson`], but with no limit on the number of values. `T` must skip or keep as text
/// whatever can have many.
pub struct AuthedLongJson<T>(pub AuthContext, pub Result<T>);

impl<T: DeserializeOwned> FromRequest<Arc<App>> for AuthedLongJson<T> {
    type Rejection = Error;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        let (auth, parts, bytes) = read_then_authenticate(request, app).await?;
        let value = bytes.and_then(|bytes| {
            check_content_type(&parts.headers)?;
            parse(&bytes)
        });
        Ok(AuthedLongJson(auth, value))
    }
}

/// Reads the body before authenticating, so that the cache is synced after the request's last byte
/// has arrived.
async fn read_then_authenticate(
    request: Request,
    app: &Arc<App>,
) -> Result<(AuthContext, Parts, Result<Bytes>)> {
    let (mut parts, body) = request.into_parts();
    let is_small = body.size_hint().upper().is_some_and(|bytes| bytes <= SMALL_BYTES as u64);
    let is_counted = !is_small && Box::pin(needs_reservation(&parts.headers, app)).await;
    let bytes = collect(body, MAX_BYTES, is_counted).await;
    let auth = AuthContext::from_request_parts(&mut parts, app).await?;
    turns::take().await;
    Ok((auth, parts, bytes))
}

/// JSON from a caller whom another extractor has authenticated.
pub struct JsonBody<T>(pub Result<T>);

impl<T: DeserializeOwned, S: Sync> FromRequest<S> for JsonBody<T> {
    type Rejection = Error;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        let (parts, body) = request.into_parts();
        let bytes = read(body, MAX_BYTES).await?;
        Ok(JsonBody(parse_few_values(&parts.headers, &bytes)))
    }
}

/// An anonymous request, and its JSON body.
pub struct AnonymousJson<T>(pub AnonymousContext, pub T);

impl<T: DeserializeOwned> FromRequest<Arc<App>> for AnonymousJson<T> {
    type Rejection = Error;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        let (parts, body) = request.into_parts();
        let bytes = read(body, MAX_ANONYMOUS_BYTES).await?;
        check_content_type(&parts.headers)?;
        Ok(AnonymousJson(anonymous_context(&parts, app), parse(&bytes)?))
    }
}

/// A system key's JSON needs no reservation, so that nobody can keep the backend's checks waiting.
async fn needs_reservation(headers: &HeaderMap, app: &App) -> bool {
    let Ok(secret) = secret(headers) else { return true };
    if app.has_system_key(Digest::of(secret)).await {
        return false;
    }
    app.recognize(secret).await;
    true
}

pub async fn read(body: Body, max_bytes: usize) -> Result<Bytes> {
    let bytes = collect(body, max_bytes, true).await?;
    if bytes.len() > SMALL_BYTES {
        turns::take().await;
    }
    Ok(bytes)
}

/// A large body is reserved whole once it turns out to be large. Bodies that grew side by side could
/// otherwise fill their party's share before any of them is complete.
async fn collect(mut body: Body, max_bytes: usize, is_counted: bool) -> Result<Bytes> {
    let cut_off = |_| Error::new(Code::BadRequest, message!("body-cut-off"));
    let late = |_| Error::new(Code::Timeout, message!("body-timeout"));
    let (mut bytes, mut deadline) = (Vec::new(), Instant::now() + BODY_TIMEOUT);
    while !body.is_end_stream() {
        // A declared length that is too large is refused before the bytes arrive.
        check_size(body.size_hint().lower().saturating_add(bytes.len() as u64), max_bytes)?;
        let Some(frame) = timeout_at(deadline, body.frame()).await.map_err(late)? else { break };
        let Ok(part) = frame.map_err(cut_off)?.into_data() else { continue };
        let arrived = bytes.len() + part.len();
        check_size(arrived as u64, max_bytes)?;
        if bytes.is_empty() && body.is_end_stream() {
            return Ok(part);
        }
        if arrived > SMALL_BYTES && bytes.len() <= SMALL_BYTES {
            let rest = body.size_hint().upper().and_then(|rest| usize::try_from(rest).ok());
            let whole = rest.map_or(max_bytes, |rest| arrived.saturating_add(rest).min(max_bytes));
            if is_counted {
                deadline += Box::pin(reserve(whole)).await?;
            }
            bytes.reserve_exact(whole - bytes.len());
        }
        bytes.extend_from_slice(&part);
    }
    Ok(bytes.into())
}

/// Returns how long it waited, which doesn't count against the client's time to send.
async fn reserve(bytes: usize) -> Result<Duration> {
    let started = Instant::now();
    let busy = |_| Error::new(Code::Busy, message!("bodies-too-many"));
    timeout_at(started + BODY_TIMEOUT, turns::reserve_body(bytes)).await.map_err(busy)??;
    Ok(started.elapsed())
}

fn check_size(bytes: u64, max_bytes: usize) -> Result<()> {
    if bytes <= max_bytes as u64 {
        return Ok(());
    }
    Err(Error::new(Code::TooLarge, message!("body-too-large", max_kib = max_bytes >> 10)))
}

fn check_content_type(headers: &HeaderMap) -> Result<()> {
    let content_type = headers.get(header::CONTENT_TYPE).map(|value| value.as_bytes());
    let essence = content_type.and_then(|value| value.split(|byte| *byte == b';').next());
    let is = |name: &[u8]| {
        essence.is_some_and(|essence| essence.trim_ascii().eq_ignore_ascii_case(name))
    };
    if is(b"application/json") || is(b"application/merge-patch+json") {
        return Ok(());
    }
    Err(Error::new(Code::UnsupportedMediaType, message!("body-not-json-type")))
}

fn parse_few_values<T: DeserializeOwned>(headers: &HeaderMap, bytes: &[u8]) -> Result<T> {
    check_content_type(headers)?;
    // A body that is too deep gets the error for that.
    if has_too_many_values(bytes) && !is_too_deep(bytes) {
        return Err(Error::new(
            Code::TooLarge,
            message!("body-too-many-values", most = MAX_VALUES),
        ));
    }
    parse(bytes)
}

pub fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let unreadable = |problem: &dyn Display| {
        Error::new(Code::BadRequest, message!("body-not-json", problem = problem.to_string()))
    };
    let text = str::from_utf8(bytes).map_err(|error| unreadable(&error))?;
    let text = text.trim_start_matches('\u{feff}');
    if is_too_deep(bytes) {
        return Err(unreadable(&format_args!("it is nested deeper than {MAX_DEPTH} levels")));
    }
    // serde would also read a struct from an array.
    let is_object = text.trim_ascii_start().starts_with('{');
    if is_object && let Ok(value) = serde_json::from_str(text) {
        return Ok(value);
    }
    serde_json::from_str::<IgnoredAny>(text).map_err(|error| unreadable(&error))?;
    if !is_object {
        return Err(Error::new(Code::Invalid, message!("body-not-object")));
    }
    let mut json = serde_json::Deserializer::from_str(text);
    serde_path_to_error::deserialize(&mut json).map_err(invalid_field)
}

fn is_too_deep(json: &[u8]) -> bool {
    // An object that opens right after another has closed adds no depth, so a batch needs no scan.
    let opened: usize = [b'{', b'['].map(|byte| memchr_iter(byte, json).count()).iter().sum();
    let siblings = |between: &str| memmem::find_iter(json, between).count();
    if opened <= MAX_DEPTH || opened - siblings("},{") - siblings("}, {") <= MAX_DEPTH {
        return false;
    }
    let mut depth = 0_usize;
    outside_strings(json).any(|byte| {
        match byte {
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_DEPTH
    })
}

fn has_too_many_values(json: &[u8]) -> bool {
    const BEFORE_A_VALUE: [u8; 3] = *b",{[";
    let count = |byte| memchr_iter(byte, json).count();
    json.len() > MAX_VALUES
        && BEFORE_A_VALUE.into_iter().map(count).sum::<usize>() > MAX_VALUES
        && outside_strings(json)
            .filter(|byte| BEFORE_A_VALUE.contains(byte))
            .nth(MAX_VALUES)
            .is_some()
}

fn outside_strings(json: &[u8]) -> impl Iterator<Item = u8> {
    let (mut in_string, mut escaped) = (false, false);
    json.iter().copied().filter(move |byte| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            _ => return !in_string,
        }
        false
    })
}

pub fn invalid_field<E: Display>(error: serde_path_to_error::Error<E>) -> Error {
    let cut = |text: &str| text.chars().take(MAX_MESSAGE_CHARS).collect::<String>();
    let (path, message) = (cut(&error.path().to_string()), error.inner().to_string());
    let text = message.rsplit_once(" at line ").map_or(&*message, |(text, _)| text);
    let problem = Message::from_serde(text).unwrap_or_else(|| {
        // Serde names Rust's types, which mean nothing to a caller.
        let text =
            cut(text).replace("expected u32", "expected a whole number from 0 to 4294967295");
        message!(
            "value-unreadable",
            problem = text.replace("expected i64", "expected a whole number")
        )
    });
    match path.as_str() {
        "." => Error::new(Code::Invalid, message!("request-invalid", problem)),
        _ => Error::invalid(&path, problem),
    }
}
