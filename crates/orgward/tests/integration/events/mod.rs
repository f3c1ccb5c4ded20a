mod processes;
mod streams;
mod trust;
mod webhooks;

use crate::support::*;

/// Creates a webhook, and returns its path and its secret.
fn hook(client: &Client, space: &str, webhook: Value) -> (String, String) {
    let made = client.post(format!("{space}/webhooks"), webhook).created();
    (format!("{space}/webhooks/{}", text(&made["id"])), text(&made["secret"]).to_owned())
}

/// Creates a log stream of `acme` that starts at the log's first entry, and returns its path.
fn stream(client: &Client, kind: &str, url: &str, token: Option<&str>) -> String {
    let new = json!({"kind": kind, "url": url, "token": token, "backfill": true});
    format!(
        "{ACME}/log-streams/{}",
        text(&client.post(format!("{ACME}/log-streams"), new).created()["id"])
    )
}

/// Polls a path until the response has this value at the JSON pointer, and returns the response.
#[track_caller]
fn wait_for_value(client: &Client, path: &str, pointer: &str, value: impl Into<Value>) -> Value {
    let value = value.into();
    eventually(|| {
        Some(client.get(path).ok()).filter(|found| found.pointer(pointer) == Some(&value))
    })
}

/// Returns the `seq` of each audit entry among these OCSF events.
fn sequence(events: &[Value]) -> Vec<i64> {
    events.iter().filter_map(|event| event["metadata"]["sequence"].as_i64()).collect()
}

/// Returns the items of every JSON array that the listener has accepted.
fn items(sink: &Sink) -> Vec<Value> {
    sink.taken().iter().flat_map(|request| request.json().as_array().unwrap().clone()).collect()
}
