//! An object's version over HTTP: `ETag` in a response, and `If-Match` in a request.

use axum::http::request::Parts;
use axum::http::{Method, header};
use axum::response::{IntoResponse, Response};

use super::Json;
use crate::access::{Precondition, Version, Versioned};

const MAX_TAGS: usize = 100;

/// A response with an `ETag`.
pub struct Tagged<R>(pub Version, pub R);

pub fn tagged<T: Versioned>(value: T) -> Tagged<Json<T>> {
    Tagged(value.version(), Json(value))
}

impl<R: IntoResponse> IntoResponse for Tagged<R> {
    fn into_response(self) -> Response {
        ([(header::ETAG, format!("\"{}\"", self.0))], self.1).into_response()
    }
}

/// A tag that is not one of ours matches nothing.
pub(super) fn if_match(parts: &Parts) -> Option<Precondition> {
    let edits = matches!(parts.method, Method::PUT | Method::PATCH | Method::DELETE);
    if !edits || !parts.headers.contains_key(header::IF_MATCH) {
        return None;
    }
    let lines = parts.headers.get_all(header::IF_MATCH).into_iter();
    let tags = lines.flat_map(|line| line.to_str().unwrap_or_default().split(','));
    let tags: Vec<_> = tags.take(MAX_TAGS).map(str::trim).collect();
    Some(match tags[..] {
        ["*"] => Precondition::Exists,
        _ => Precondition::OneOf(tags.into_iter().filter_map(version_in).collect()),
    })
}

/// A proxy that compresses a response marks its tag as weak, or adds a suffix such as `-gzip`.
fn version_in(tag: &str) -> Option<Version> {
    Version::parse(tag.trim_start_matches("W/").trim_matches('"').split('-').next()?)
}
