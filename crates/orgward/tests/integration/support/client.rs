//! An HTTP client with one-line assertions on its responses.

use serde_json::{Value, json};
use ureq::Agent;
use ureq::http::{HeaderMap, Request};

#[derive(Clone)]
pub struct Client {
    agent: Agent,
    pub url: String,
    pub headers: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    /// `null` if the response has no body.
    pub body: Value,
}

impl Client {
    pub fn new(url: &str) -> Client {
        let agent = Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .max_redirects(0)
            .build()
            .into();
        Client { agent, url: url.to_owned(), headers: Vec::new() }
    }

    /// The same caller at another server.
    pub fn at(&self, url: &str) -> Client {
        Client { url: url.to_owned(), ..self.clone() }
    }

    pub fn anonymous(&self) -> Client {
        Client { headers: Vec::new(), ..self.clone() }
    }

    pub fn bearer(&self, secret: &str) -> Client {
        self.header("Authorization", &format!("Bearer {secret}"))
    }

    pub fn header(&self, name: &str, value: &str) -> Client {
        let mut client = self.clone();
        client.headers.push((name.to_owned(), value.to_owned()));
        client
    }

    pub fn get(&self, path: impl AsRef<str>) -> Answer {
        self.send("GET", path.as_ref(), None)
    }

    pub fn delete(&self, path: impl AsRef<str>) -> Answer {
        self.send("DELETE", path.as_ref(), None)
    }

    pub fn post(&self, path: impl AsRef<str>, body: Value) -> Answer {
        self.send("POST", path.as_ref(), Some(&body))
    }

    pub fn patch(&self, path: impl AsRef<str>, body: Value) -> Answer {
        self.send("PATCH", path.as_ref(), Some(&body))
    }

    pub fn put(&self, path: impl AsRef<str>, body: Value) -> Answer {
        self.send("PUT", path.as_ref(), Some(&body))
    }

    pub fn send(&self, method: &str, path: &str, body: Option<&Value>) -> Answer {
        match body {
            Some(body) => {
                let client = self.header("Content-Type", "application/json");
                client.send_bytes(method, path, body.to_string().as_bytes())
            }
            None => self.send_bytes(method, path, b""),
        }
    }

    pub fn authorization(&self) -> &str {
        &self.headers.iter().find(|(name, _)| name == "Authorization").unwrap().1
    }

    pub fn send_bytes(&self, method: &str, path: &str, body: &[u8]) -> Answer {
        self.try_send(method, path, body).unwrap()
    }

    /// Returns an error instead of panicking, for a server that may be down.
    pub fn try_send(&self, method: &str, path: &str, body: &[u8]) -> Result<Answer, ureq::Error> {
        let request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request =
            self.headers.iter().fold(request, |request, (name, value)| request.header(name, value));
        let response = match body {
            [] if method != "POST" => self.agent.run(request.body(()).unwrap()),
            _ => self.agent.run(request.body(body).unwrap()),
        };
        let (head, mut body) = response?.into_parts();
        let text = body.read_to_string()?;
        let body = if text.is_empty() {
            Value::Null
        } else {
            serde_json::from_str(&text).unwrap_or(text.into())
        };
        Ok(Answer { status: head.status.as_u16(), headers: head.headers, body })
    }

    /// Runs a check in the space at a path like `/v1/orgs/acme`.
    pub fn check(&self, user: &str, permission: &str, space: &str) -> Value {
        let (collection, name) = space.rsplit_once('/').unwrap();
        let level = if collection == "/v1/orgs" { "org" } else { "project" };
        self.post("/v1/check", json!({"user": user, "permission": permission, level: name})).ok()
    }

    pub fn allows(&self, user: &str, permission: &str, space: &str) -> bool {
        self.check(user, permission, space)["allowed"].as_bool().unwrap()
    }

    pub fn add(&self, space: &str, user: &str, role: &str) -> Answer {
        self.post(format!("{space}/members"), json!({"user": user, "role": role}))
    }

    pub fn set_role(&self, space: &str, user: &str, role: &str) -> Answer {
        self.patch(format!("{space}/members/{user}"), json!({"role": role}))
    }

    pub fn remove(&self, space: &str, user: &str) -> Answer {
        self.delete(format!("{space}/members/{user}"))
    }

    /// Reads a list to its end, `limit` items at a time, and returns one field of each item.
    pub fn pages(&self, path: &str, limit: usize, field: &str) -> Vec<String> {
        let (mut all, mut cursor) = (Vec::new(), String::new());
        let joiner = if path.contains('?') { '&' } else { '?' };
        loop {
            let page = self.get(format!("{path}{joiner}limit={limit}&cursor={cursor}")).ok();
            assert!(column(&page, field).len() <= limit);
            all.extend(column(&page, field).into_iter().map(str::to_owned));
            assert_eq!(page["has_more"], page["next_cursor"].is_string());
            let Some(next) = page["next_cursor"].as_str() else { return all };
            cursor = next.to_owned();
        }
    }

    /// Creates a key with these scopes.
    pub fn key(&self, space: &str, scopes: &[&str]) -> Value {
        self.post(format!("{space}/keys"), json!({"name": "test key", "scopes": scopes})).created()
    }
}

impl Answer {
    #[track_caller]
    pub fn expect(self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.body);
        self.body
    }

    #[track_caller]
    pub fn ok(self) -> Value {
        self.expect(200)
    }

    #[track_caller]
    pub fn created(self) -> Value {
        self.expect(201)
    }

    #[track_caller]
    pub fn no_content(self) {
        assert_eq!(self.expect(204), Value::Null);
    }

    /// Asserts a whole problem document, and returns its `detail`.
    #[track_caller]
    pub fn problem(self, status: u16, code: &str) -> String {
        assert_eq!(
            (self.status, self.body["code"].as_str()),
            (status, Some(code)),
            "{}",
            self.body
        );
        assert_eq!(self.headers["content-type"], "application/problem+json");
        assert!(self.body["status"] == status && self.body["title"].is_string(), "{}", self.body);
        self.body["detail"].as_str().unwrap().to_owned()
    }

    /// Asserts a problem whose `detail` names its cause.
    #[track_caller]
    pub fn problem_naming(self, status: u16, code: &str, cause: &str) {
        let detail = self.problem(status, code);
        assert!(detail.contains(cause), "{detail:?} doesn't name {cause:?}");
    }
}

/// One text field of each item of a list.
#[track_caller]
pub fn column<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    let items = list["data"].as_array().unwrap().iter();
    items.map(|item| item[field].as_str().unwrap_or("null")).collect()
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text"))
}
