//! An HTTP server under measurement, and requests to it.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::Arc;

use anyhow::{Context, ensure};
use serde_json::Value;
use tempfile::TempDir;

use crate::load::LOADERS;
use crate::process::{Process, memory_of};

pub struct Server {
    pub process: Process,
    pub url: String,
    /// Sent with every request, unless it is empty.
    pub key: String,
    pub agent: ureq::Agent,
    _data: Option<Arc<TempDir>>,
}

pub struct Request {
    method: &'static str,
    path: String,
    headers: Vec<(&'static str, String)>,
    body: String,
}

impl Request {
    pub fn new(method: &'static str, path: impl Into<String>) -> Request {
        Request { method, path: path.into(), headers: Vec::new(), body: String::new() }
    }

    pub fn post(path: impl Into<String>, body: &Value) -> Request {
        Request::new("POST", path).json(body)
    }

    pub fn json(self, body: &Value) -> Request {
        Request { body: body.to_string(), ..self.header("Content-Type", "application/json") }
    }

    pub fn text(self, body: String) -> Request {
        Request { body, ..self }
    }

    /// Sends a token instead of the server's key, unless the request has one already.
    pub fn bearer(self, token: &str) -> Request {
        if self.has_token() {
            return self;
        }
        self.header("Authorization", format!("Bearer {token}"))
    }

    fn has_token(&self) -> bool {
        self.headers.iter().any(|(name, _)| *name == "Authorization")
    }

    pub fn header(mut self, name: &'static str, value: impl Into<String>) -> Request {
        self.headers.push((name, value.into()));
        self
    }
}

impl Server {
    pub fn new(process: Process, url: String, key: &str, data: Option<Arc<TempDir>>) -> Server {
        let config = ureq::Agent::config_builder().proxy(None).max_redirects(0);
        let config = config.max_idle_connections(LOADERS).max_idle_connections_per_host(LOADERS);
        Server { process, url, key: key.to_owned(), agent: config.build().into(), _data: data }
    }

    /// Starts a server that reports its address in a line of JSON on standard error.
    pub fn start(
        command: &mut Command,
        key: &str,
        data: Option<Arc<TempDir>>,
    ) -> anyhow::Result<Server> {
        let mut process = Process::spawn(command.stdout(Stdio::null()).stderr(Stdio::piped()))?;
        let mut log = BufReader::new(process.0.stderr.take().context("no log")?);
        let mut so_far = String::new();
        let url = loop {
            let start = so_far.len();
            ensure!(log.read_line(&mut so_far)? > 0, "no start: {so_far}");
            let line: Value = serde_json::from_str(&so_far[start..]).unwrap_or_default();
            if let Some(url) = line["url"].as_str() {
                break url.to_owned();
            }
        };
        std::thread::spawn(move || std::io::copy(&mut log, &mut std::io::sink()));
        Ok(Server::new(process, url, key, data))
    }

    pub fn get(&self, path: &str) -> anyhow::Result<Value> {
        self.send(&Request::new("GET", path))
    }

    pub fn post(&self, path: &str, body: &Value) -> anyhow::Result<Value> {
        self.send(&Request::post(path, body))
    }

    /// Fails on an error status. An empty body is returned as null.
    pub fn send(&self, request: &Request) -> anyhow::Result<Value> {
        let Request { method, path, body, .. } = request;
        let mut builder =
            ureq::http::Request::builder().method(*method).uri(format!("{}{path}", self.url));
        for (name, value) in self.headers(request) {
            builder = builder.header(name, value);
        }
        let answer = self.agent.run(builder.body(body.as_str())?);
        let mut answer = answer.with_context(|| format!("at {method} {path}"))?;
        let text = answer.body_mut().read_to_string()?;
        Ok(if text.is_empty() { Value::Null } else { serde_json::from_str(&text)? })
    }

    /// The request as it goes over the wire.
    pub fn render(&self, request: &Request) -> String {
        let Request { method, path, body, .. } = request;
        let (host, length) = (self.url.trim_start_matches("http://"), body.len());
        let headers: String =
            self.headers(request).map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        format!(
            "{method} {path} HTTP/1.1\r\nHost: {host}\r\n{headers}Content-Length: {length}\r\n\r\n{body}"
        )
    }

    fn headers(&self, request: &Request) -> impl Iterator<Item = (&'static str, String)> {
        let key = (!self.key.is_empty() && !request.has_token())
            .then(|| ("Authorization", format!("Bearer {}", self.key)));
        request.headers.iter().cloned().chain(key)
    }

    /// Resident memory in MB: `VmRSS` now, or `VmHWM` at its peak.
    pub fn memory(&self, field: &str) -> anyhow::Result<f64> {
        memory_of(&self.process.0, field)
    }
}
