//! Exchanges an authorization code for tokens.

use base64::prelude::{BASE64_STANDARD, Engine};
use hyper::{StatusCode, header};
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::outbound::Reply;
use serde_json::Value;

use super::{CodeFlow, JSON, Provider};
use crate::features::sso::web::{Web, quoted};

/// Where a request carries the client's id and secret.
#[derive(Clone, Copy)]
enum Method {
    Basic,
    Post,
}

pub struct Tokens {
    pub id_token: String,
    /// Empty if the provider sent none. Only the userinfo endpoint needs it.
    pub access_token: String,
}

impl Provider {
    /// A provider lists every method that it knows, but may allow each client only one. So a second
    /// method is tried if the first is refused, which doesn't use up the code.
    pub(super) async fn exchange(
        &self,
        web: &Web,
        flow: &CodeFlow<'_>,
        code: &str,
    ) -> Result<Tokens, Message> {
        let url = self.discovered.token_endpoint.as_deref().unwrap_or_default();
        let grant = [
            ("grant_type", "authorization_code"),
            ("code", code),
            ("code_verifier", flow.verifier),
            ("redirect_uri", flow.redirect_uri),
        ];
        let send = async |method| {
            let sent = web.send(url, self.token_request(method, &grant)?).await;
            sent.map_err(|problem| message!("oidc-token-endpoint-unreachable", problem))
        };
        let (first, second) = self.methods();
        let mut reply = send(first).await?;
        if let Some(second) = second.filter(|_| refuses_client(&reply)) {
            reply = send(second).await?;
        }
        tokens_in(&reply)
    }

    fn methods(&self) -> (Method, Option<Method>) {
        let listed = self.discovered.token_endpoint_auth_methods_supported.as_ref();
        let offers = |method| listed.is_none_or(|names| names.iter().any(|name| name == method));
        match offers("client_secret_basic") {
            true => (Method::Basic, offers("client_secret_post").then_some(Method::Post)),
            false => (Method::Post, None),
        }
    }

    fn token_request(
        &self,
        method: Method,
        grant: &[(&str, &str)],
    ) -> Result<hyper::Request<hyper::body::Bytes>, Message> {
        let mut post = hyper::Request::post("/")
            .header(header::ACCEPT, JSON)
            .header(header::CONTENT_TYPE, "application/x-www-form-urlencoded");
        let mut form = form_urlencoded::Serializer::new(String::new());
        form.extend_pairs(grant);
        match method {
            Method::Basic => {
                // RFC 6749, section 2.3.1, requires both parts to be form-encoded first.
                let [id, secret] = [&self.client_id, &self.client_secret].map(|part| {
                    String::from_iter(form_urlencoded::byte_serialize(part.as_bytes()))
                });
                let credentials = BASE64_STANDARD.encode(format!("{id}:{secret}"));
                post = post.header(header::AUTHORIZATION, format!("Basic {credentials}"));
            }
            Method::Post => {
                form.append_pair("client_id", &self.client_id);
                form.append_pair("client_secret", &self.client_secret);
            }
        }
        post.body(form.finish().into()).map_err(Message::verbatim)
    }
}

fn body_of(reply: &Reply) -> Value {
    serde_json::from_slice(&reply.body).unwrap_or_default()
}

fn refuses_client(reply: &Reply) -> bool {
    let error = body_of(reply)["error"].take();
    reply.status == StatusCode::UNAUTHORIZED
        || matches!(error.as_str(), Some("invalid_client" | "unauthorized_client"))
}

/// Reads only the two fields that we use, so that an oddity in another can't block a sign-in.
fn tokens_in(reply: &Reply) -> Result<Tokens, Message> {
    let mut said = body_of(reply);
    if let Some(error) = said["error"].as_str() {
        return Err(message!("oidc-code-refused", error = quoted(error)));
    }
    if !reply.status.is_success() {
        return Err(message!("oidc-token-response-failed", status = reply.status.as_str()));
    }
    if !said.is_object() {
        return Err(message!("oidc-token-response-malformed"));
    }
    let access_token = said["access_token"].as_str().unwrap_or_default().to_owned();
    match said["id_token"].take() {
        Value::String(id_token) => Ok(Tokens { id_token, access_token }),
        Value::Null => Err(message!("oidc-no-id-token")),
        _ => Err(message!("oidc-id-token-not-text")),
    }
}
