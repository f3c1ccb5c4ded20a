//! The connection to one server.

use std::sync::Arc;
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::{Method, Url, redirect};

use crate::types::{CheckResult, KeyQuestion, Question, Verification};
use crate::{Error, Request};

/// A client for one server and one key. Clones share their connections.
#[derive(Clone)]
pub struct Orgward {
    http: reqwest::Client,
    url: Arc<str>,
    key: Arc<str>,
    timeout: Duration,
}

impl Orgward {
    pub fn new(url: &str, key: &str) -> Result<Orgward, Error> {
        Url::parse(url).map_err(|error| Error::Invalid(format!("Orgward's URL: {error}")))?;
        Ok(Orgward {
            http: reqwest::Client::builder().redirect(redirect::Policy::none()).build()?,
            url: url.trim_end_matches('/').into(),
            key: key.into(),
            timeout: Duration::from_secs(5),
        })
    }

    /// Sets the timeout for a whole request. The default is five seconds.
    pub fn with_timeout(self, timeout: Duration) -> Orgward {
        Orgward { timeout, ..self }
    }

    /// Checks a user's access to a space. A denial is a result, not an error.
    pub async fn check(&self, question: &Question) -> Result<CheckResult, Error> {
        self.request(Method::POST, "/v1/check", &[])?.body(question).send().await
    }

    /// Verifies an API key. Unless you pass `project`, check yourself that the result names the
    /// right space.
    pub async fn verify_key(&self, question: &KeyQuestion) -> Result<Verification, Error> {
        self.request(Method::POST, "/v1/keys/verify", &[])?.body(question).send().await
    }

    /// Starts a request to any route. `params` fill the `{}` placeholders in the path.
    pub fn request(&self, method: Method, path: &str, params: &[&str]) -> Result<Request, Error> {
        if path.matches("{}").count() != params.len() {
            return Err(Error::Invalid(format!("{path} has not {} parameters", params.len())));
        }
        let mut path = path.to_owned();
        for &param in params {
            // These values would lead to another route, however they are encoded.
            if matches!(param, "" | "." | "..") {
                return Err(Error::Invalid(format!("{param:?} can't be part of a path")));
            }
            let encoded = utf8_percent_encode(param, NON_ALPHANUMERIC).to_string();
            path = path.replacen("{}", &encoded, 1);
        }
        let request = self.http.request(method, format!("{}{path}", self.url));
        Ok(Request(request.bearer_auth(&self.key).timeout(self.timeout)))
    }
}
