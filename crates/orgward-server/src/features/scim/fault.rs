//! Responses and errors in SCIM's format.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use orgward_platform::error::{Code, Error};
use orgward_platform::message::Message;
use scim_v2::schema_urns::ERROR;
use serde::Serialize;
use serde_json::json;

use crate::http::json_text;

const MEDIA_TYPE: HeaderValue = HeaderValue::from_static("application/scim+json");

pub fn answer(status: StatusCode, body: impl Serialize) -> Response {
    match json_text(&body) {
        Ok(text) => (status, [(header::CONTENT_TYPE, MEDIA_TYPE)], text).into_response(),
        Err(error) => Fault::from(Error::internal(error)).into_response(),
    }
}

/// An error, with its `scimType`.
pub struct Fault(Error, Option<&'static str>);

impl Fault {
    pub fn bad(kind: &'static str, detail: impl Into<String>) -> Fault {
        Fault(
            Error::new(
                Code::BadRequest,
                Message::verbatim(detail.into().chars().take(400).collect::<String>()),
            ),
            Some(kind),
        )
    }

    /// Whether the request's content is at fault, and not a rule about members or the server.
    pub fn is_about_content(&self) -> bool {
        self.1.is_some() || self.0.code == Code::TooLarge
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        match error.code {
            Code::AlreadyExists => Fault(error, Some("uniqueness")),
            Code::BadRequest => Fault(error, Some("invalidSyntax")),
            Code::NoTarget => Fault(error, Some("noTarget")),
            Code::Invalid => Fault::bad("invalidValue", error.detail().to_string()),
            _ => Fault(error, None),
        }
    }
}

impl IntoResponse for Fault {
    fn into_response(self) -> Response {
        let Fault(error, kind) = self;
        let mut body = json!({"schemas": [ERROR], "status": error.code.status().to_string(), "detail": error.detail().to_string()});
        if let Some(kind) = kind {
            body["scimType"] = kind.into();
        }
        let mut response = error.into_response();
        response.headers_mut().insert(header::CONTENT_TYPE, MEDIA_TYPE);
        response.map(|_| body.to_string().into())
    }
}
