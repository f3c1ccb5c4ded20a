//! An error as an HTTP response.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::error::Error;

/// An error response, as in RFC 9457.
#[derive(Serialize, ToSchema)]
pub struct Problem<'a> {
    status: u16,
    /// A stable error code, for programs to branch on.
    code: &'a str,
    title: &'a str,
    /// What went wrong, and what to do next.
    detail: &'a str,
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let code = self.code;
        let problem = Problem {
            status: code.status(),
            code: code.name(),
            title: code.title(),
            detail: &self.detail().to_string(),
        };
        let status =
            StatusCode::from_u16(code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let body = serde_json::to_vec(&problem).unwrap_or_default();
        let mut response =
            (status, [(header::CONTENT_TYPE, "application/problem+json")], body).into_response();
        let advice = match code.status() {
            401 => Some((header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))),
            429 | 503 => Some((header::RETRY_AFTER, self.retry_after.unwrap_or(1).into())),
            _ => None,
        };
        response.headers_mut().extend(advice);
        // The request log reads the error from here.
        response.extensions_mut().insert(self);
        response
    }
}
