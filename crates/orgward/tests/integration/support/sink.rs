//! An HTTP listener on loopback that answers as a test tells it to, and keeps what it was sent.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::http::{HeaderMap, StatusCode, Uri};
use serde_json::Value;
use tokio::runtime::Runtime;

use super::eventually;

#[derive(Clone, Debug, serde::Serialize)]
pub struct Received {
    pub path: String,
    pub headers: BTreeMap<String, String>,
    pub body: String,
    /// The status of the response, or 0 if the request was left hanging.
    pub status: u16,
}

impl Received {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }
}

/// Returns a status and a body. With a status of 0, the request is left hanging.
type Rule = Box<dyn FnMut(&Received) -> (u16, Value) + Send>;

pub struct Sink {
    pub url: String,
    state: Arc<Mutex<(Rule, Vec<Received>)>>,
    text_type: Arc<Mutex<&'static str>>,
    _runtime: Runtime,
}

impl Sink {
    pub fn answering(status: u16) -> Sink {
        Sink::with(move |_| (status, Value::Null))
    }

    pub fn with(rule: impl FnMut(&Received) -> (u16, Value) + Send + 'static) -> Sink {
        let state = Arc::new(Mutex::new((Box::new(rule) as Rule, Vec::new())));
        let text_type = Arc::new(Mutex::new("application/json"));
        let (shared, label) = (state.clone(), text_type.clone());
        let handler = async move |uri: Uri, headers: HeaderMap, body: String| {
            let headers = headers
                .iter()
                .map(|(name, value)| (name.to_string(), value.to_str().unwrap().to_owned()));
            let received =
                Received { path: uri.to_string(), headers: headers.collect(), body, status: 0 };
            let (status, answer) = {
                let (rule, seen) = &mut *shared.lock().unwrap();
                let (status, answer) = rule(&received);
                seen.push(Received { status, ..received });
                (status, answer)
            };
            if status == 0 {
                std::future::pending::<()>().await;
            }
            let advice = [
                ("retry-after", "120"),
                ("location", "/elsewhere"),
                (
                    "content-type",
                    if answer.is_string() { *label.lock().unwrap() } else { "application/json" },
                ),
            ];
            (
                StatusCode::from_u16(status).unwrap(),
                advice,
                answer.as_str().map_or_else(|| answer.to_string(), str::to_owned),
            )
        };
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
            .unwrap();
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        runtime.spawn(axum::serve(listener, Router::new().fallback(handler)).into_future());
        Sink { url, state, text_type, _runtime: runtime }
    }

    pub fn answer(&self, status: u16) {
        self.state.lock().unwrap().0 = Box::new(move |_| (status, Value::Null));
    }

    /// Sets the media type of the answers that are strings, which are sent without quotes.
    pub fn label_text_as(&self, media_type: &'static str) {
        *self.text_type.lock().unwrap() = media_type;
    }

    pub fn received(&self) -> Vec<Received> {
        self.state.lock().unwrap().1.clone()
    }

    /// The requests that were answered with a success.
    pub fn taken(&self) -> Vec<Received> {
        self.received().into_iter().filter(|request| request.status / 100 == 2).collect()
    }

    #[track_caller]
    pub fn wait_for(&self, count: usize) -> Vec<Received> {
        eventually(|| Some(self.received()).filter(|all| all.len() >= count))
    }
}
