//! GitHub, which speaks plain OAuth and has an API in place of an ID token.

use hyper::http::request::Builder;
use hyper::{Request, header};
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use orgward_platform::message::Message;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use url::Url;

use super::GITHUB;
use super::flow::{AddressTrust, Profile};
use super::providers::SignInProvider;
use crate::features::sso::oidc::CodeFlow;
use crate::features::sso::web::{Web, quoted};

#[derive(Deserialize)]
struct Account {
    id: u64,
    name: Option<String>,
}

#[derive(Deserialize)]
struct Address {
    email: String,
    primary: bool,
    verified: bool,
}

pub fn authorization_url(provider: &SignInProvider, flow: &CodeFlow) -> Result<Url> {
    let mut url = Url::parse(&format!("{}/login/oauth/authorize", provider.issuer))
        .map_err(Error::internal)?;
    url.query_pairs_mut()
        .append_pair("client_id", &provider.client_id)
        .append_pair("redirect_uri", flow.redirect_uri)
        .append_pair("scope", "user:email")
        .append_pair("state", &flow.state.to_string())
        .append_pair("code_challenge", &flow.challenge())
        .append_pair("code_challenge_method", "S256");
    Ok(url)
}

/// A login can be renamed and taken by someone else, so the subject is the numeric id. The address
/// on the profile is whichever one its owner shows, so the primary one is read from their list.
pub async fn profile(
    web: &Web,
    provider: &SignInProvider,
    flow: &CodeFlow<'_>,
    code: &str,
) -> Result<Profile, Message> {
    let token = access_token(web, provider, flow, code).await?;
    let api = match &*provider.issuer {
        GITHUB => "https://api.github.com".to_owned(),
        server => format!("{server}/api/v3"),
    };
    let Account { id, name } = get(web, &format!("{api}/user"), &token).await?;
    let addresses: Vec<Address> =
        get(web, &format!("{api}/user/emails?per_page=100"), &token).await?;
    let primary = addresses.into_iter().find(|address| address.primary && address.verified);
    Ok(Profile {
        subject: id.to_string(),
        email: primary.and_then(|address| address.email.try_into().ok()),
        trust: AddressTrust::VerifiedOnce,
        name: name.and_then(|name| name.try_into().ok()),
    })
}

/// GitHub reports an error with the status 200.
async fn access_token(
    web: &Web,
    provider: &SignInProvider,
    flow: &CodeFlow<'_>,
    code: &str,
) -> Result<String, Message> {
    let (client_id, client_secret) = provider.client.credentials();
    let form = form_urlencoded::Serializer::new(String::new())
        .append_pair("client_id", client_id)
        .append_pair("client_secret", client_secret)
        .append_pair("code", code)
        .append_pair("redirect_uri", flow.redirect_uri)
        .append_pair("code_verifier", flow.verifier)
        .finish();
    let post = Request::post("/")
        .header(header::ACCEPT, "application/json")
        .header(header::CONTENT_TYPE, "application/x-www-form-urlencoded");
    let url = format!("{}/login/oauth/access_token", provider.issuer);
    let said: Value = answer(web, &url, post, form).await?;
    match (said["access_token"].as_str(), said["error"].as_str()) {
        (Some(token), None) => Ok(token.to_owned()),
        (_, error) => Err(message!("oidc-code-refused", error = quoted(error.unwrap_or_default()))),
    }
}

async fn get<T: DeserializeOwned>(web: &Web, url: &str, token: &str) -> Result<T, Message> {
    let get = Request::get("/")
        .header(header::ACCEPT, "application/vnd.github+json")
        .header(header::AUTHORIZATION, format!("Bearer {token}"));
    answer(web, url, get, String::new()).await
}

async fn answer<T: DeserializeOwned>(
    web: &Web,
    url: &str,
    request: Builder,
    body: String,
) -> Result<T, Message> {
    let unreadable = || message!("github-unreadable");
    let reply = web.send(url, request.body(body.into()).map_err(|_| unreadable())?).await?;
    match reply.status.is_success() {
        true => serde_json::from_slice(&reply.body).map_err(|_| unreadable()),
        false => Err(message!("social-refused", error = reply.status.as_str())),
    }
}
