//! Sends a request, once or page by page, and reads the answer.

use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use reqwest::header::RETRY_AFTER;
use reqwest::{RequestBuilder, StatusCode};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Error;

#[must_use]
pub struct Request(pub(crate) RequestBuilder);

#[derive(Deserialize)]
struct Page<T> {
    data: Vec<T>,
    has_more: bool,
    next_cursor: Option<String>,
}

impl Request {
    pub fn body(self, body: &impl Serialize) -> Request {
        Request(self.0.json(body))
    }

    pub fn query(self, name: &str, value: &str) -> Request {
        Request(self.0.query(&[(name, value)]))
    }

    /// Acts for this user, whose permissions then apply. With `None`, the key acts as itself.
    pub fn acting_user<'a>(self, user: impl Into<Option<&'a str>>) -> Request {
        match user.into() {
            Some(user) => Request(self.0.header("Orgward-Acting-User", user.as_bytes())),
            None => self,
        }
    }

    /// Sends the request and parses the response. A 204 parses as `()`.
    pub async fn send<T: DeserializeOwned>(self) -> Result<T, Error> {
        let response = self.0.send().await?;
        let status = response.status();
        let retry_after =
            response.headers().get(RETRY_AFTER).and_then(|wait| wait.to_str().ok()?.parse().ok());
        let bytes = response.bytes().await?;
        let body: &[u8] = if status == StatusCode::NO_CONTENT { b"null" } else { &bytes };
        let unexpected = |error| Error::Unexpected(format!("status {status}, {error}"));
        if status.is_success() {
            return serde_json::from_slice(body).map_err(unexpected);
        }
        let problem = serde_json::from_slice(body).map_err(unexpected)?;
        Err(Error::Problem { problem, retry_after })
    }

    /// Yields every item of a list, and fetches each page when it is needed.
    pub fn each<T: DeserializeOwned>(self) -> impl Stream<Item = Result<T, Error>> {
        let pages = stream::try_unfold(Some((self, None)), |next| async {
            let Some((first, cursor)) = next else { return Ok(None) };
            let page: Page<T> = first.at(cursor)?.send().await?;
            let next = page.next_cursor.filter(|_| page.has_more).map(|at| (first, Some(at)));
            Ok::<_, Error>(Some((stream::iter(page.data).map(Ok), next)))
        });
        pages.try_flatten()
    }

    fn at(&self, cursor: Option<String>) -> Result<Request, Error> {
        let copy = self.0.try_clone().map(Request);
        let copy = copy.ok_or_else(|| Error::Invalid("a header or the query is invalid".into()))?;
        Ok(match cursor {
            Some(cursor) => copy.query("cursor", &cursor),
            None => copy,
        })
    }
}
