mod directories;
mod files;
mod invitations;
mod rules;
mod samples;
mod spreadsheets;
mod vendors;
mod whole_app;

use crate::support::*;

impl Client {
    /// `to` is the path of a space, or `/v1`, with an optional query.
    pub fn import(&self, to: &str, file: impl AsRef<[u8]>) -> Answer {
        let (space, query) = to.split_once('?').unwrap_or((to, ""));
        let route = if space == "/v1" { "import" } else { "members/import" };
        self.send_bytes("POST", &format!("{space}/{route}?{query}"), file.as_ref())
    }
}

/// These fields of each row, with spaces between them.
#[track_caller]
fn rows(answer: Answer, fields: &[&str]) -> Vec<String> {
    let shown = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
    let report = answer.ok();
    report["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| fields.iter().map(|field| shown(&row[field])).collect::<Vec<_>>().join(" "))
        .collect()
}

#[track_caller]
fn outcomes(answer: Answer) -> String {
    rows(answer, &["outcome"]).join(" ")
}

/// The report's notes, as one text.
fn notes(report: &Value) -> String {
    report["notes"].to_string()
}

/// These fields of an account, with spaces between them.
#[track_caller]
fn account(app: &TestApp, name: &str, fields: &[&str]) -> String {
    let user = app.backend.get(format!("/v1/users/{}", email(name))).ok();
    let shown = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
    fields.iter().map(|field| shown(&user[field])).collect::<Vec<_>>().join(" ")
}
