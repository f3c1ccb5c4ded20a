//! A tenant's log streams, which send its audit log to a SIEM.

use orgward_core::model::Builtin;
use orgward_core::time::Duration;
use orgward_server::features::log_streams::LogStreamKind::{self, Datadog, Https, Splunk, Syslog};
use orgward_server::features::log_streams::{self, LogStream, LogStreamPatch, Manager};
use serde_json::Value;

use super::InSpace;
use crate::components::prelude::*;

/// The texts that the forms show for one kind of receiver.
struct Guide {
    name: &'static str,
    about: &'static str,
    example: &'static str,
    /// The receiver's name for its token, if it takes a token.
    token: Option<&'static str>,
}

fn guide(kind: LogStreamKind) -> Guide {
    let (name, about, example, token) = match kind {
        Splunk => (
            "Splunk",
            "To an HTTP Event Collector",
            "https://splunk.example.com:8088",
            Some("HEC token"),
        ),
        Datadog => (
            "Datadog",
            "To the log intake of your Datadog site",
            "https://http-intake.logs.datadoghq.com",
            Some("API key"),
        ),
        Syslog => ("Syslog", "RFC 5424, over TLS or TCP", "tls://logs.example.com:6514", None),
        Https => (
            "HTTPS",
            "Arrays of JSON, posted to any address",
            "https://example.com/logs",
            Some("Bearer token"),
        ),
    };
    Guide { name, about, example, token }
}

/// Where a stream goes, and the end of its id if another stream goes there too.
fn label(stream: &LogStream, all: &[LogStream]) -> String {
    let (place, id) = (stream.place(), stream.id.to_string());
    match all.iter().any(|other| other.id != stream.id && other.place() == place) {
        true => format!("{place} ({})", &id[id.len() - 6..]),
        false => place,
    }
}

/// The stream that the page's address names, and its label.
async fn named(here: &InSpace) -> Result<(LogStream, String)> {
    let stream = log_streams::get(&here.auth, here.may()?, &here.item_id()).await?;
    let all = log_streams::list(&here.auth, here.may()?, &Paging::default()).await?;
    let label = label(&stream, &all.data);
    Ok((stream, label))
}

fn status(here: &InSpace, stream: &LogStream) -> Markup {
    let error = stream.last_error.as_deref().zip(stream.last_error_at);
    html! {
        @match (stream.disabled_reason, stream.failures) {
            (Some(reason), _) => { (badge(Tone::Plain, "Off")) small { (format::capital(reason.in_words())) } },
            (None, 0) => (badge(Tone::Good, "On")),
            (None, _) => (badge(Tone::Bad, "Failing")),
        }
        @if let Some((error, time)) = error { small { "Last error " (format::relative(time, here.now())) ": " (error) } }
    }
}

fn lag(here: &InSpace, stream: &LogStream) -> Markup {
    let oldest =
        here.now().minus(Duration::from_seconds(stream.lag_seconds.try_into().unwrap_or(0)));
    match (stream.lag_entries, stream.last_sent_at) {
        (..=0, sent) => {
            html! { "Up to date" @if let Some(time) = sent { small { "Last sent " (format::relative(time, here.now())) } } }
        }
        (count, _) => {
            html! { (format::count(count, "event")) " behind" small { "The oldest is from " (format::relative(oldest, here.now())) } }
        }
    }
}

pub async fn show(here: InSpace) -> Result<Page> {
    let (list, reads) = (
        log_streams::list(&here.auth, here.may()?, &Paging::default()).await?,
        here.holds(Builtin::AuditRead),
    );
    let rows = list.data.iter().map(|stream| {
        let (name, href) = (guide(stream.kind).name, |act| here.href(format_args!("log-streams/{}/{act}", stream.id)));
        let items = html! {
            @if reads {
                (dialog_button("", href("edit"), "Edit"))
                @if stream.enabled && stream.failures > 0 { (post_button(&here, "", href("switch?on=true"), "Try again now")) }
                @if stream.enabled { (post_button(&here, "", href("switch?on=false"), "Switch off")) } @else { (post_button(&here, "", href("switch?on=true"), "Switch on")) }
            }
            (dialog_button("risky", href("delete"), "Delete"))
        };
        let label = label(stream, &list.data);
        let menu = menu(&label, items);
        [titled(name, label, None), status(&here, stream), lag(&here, stream), menu]
    });
    let advice = if reads {
        "Add one to keep a copy of the audit log in your SIEM."
    } else {
        "Adding one needs the right to read the audit log."
    };
    let page =
        Page::new("Log streams", "The audit log, sent in order to your SIEM as OCSF events.");
    Ok(page
        .actions(html! { @if reads { (add_button(here.href("log-streams/kinds"), "New stream")) } })
        .body(table(
            ["Receiver", "Status", "Lag", ""],
            rows,
            empty(Icon::Pulse, "No log streams yet", advice),
        )))
}

fn manager(here: &InSpace) -> Result<Manager> {
    let by: Manager = here.may()?;
    by.require(Builtin::AuditRead).map(|()| by)
}

pub async fn choose(here: InSpace) -> Result<Panel> {
    manager(&here)?;
    Ok(Panel::new("New log stream", "Where should it go?").body(html! { ul.brief.whole { @for kind in [Splunk, Datadog, Syslog, Https] {
        @let Guide { name, about, .. } = guide(kind);
        li {
            (titled(name, about, None))
            a.button.small href={ (here.href("log-streams/new")) "?kind=" (name.to_lowercase()) } data-dialog aria-label={ "Choose " (name) } { "Choose" }
        }
    } } }))
}

fn kind_asked(here: &InSpace) -> Result<LogStreamKind> {
    input(json!(here.query.non_blank("kind").unwrap_or("https")))
}

fn fields(kind: LogStreamKind, stream: Option<&LogStream>) -> impl Iterator<Item = Field> {
    let Guide { example, token, .. } = guide(kind);
    let url = Field::text("url", "Address")
        .placeholder(example)
        .with_values(stream.map(|stream| &stream.url));
    let token =
        token.map(|name| Field::input("password", "token", name).completing("new-password"));
    let has_token = stream.is_some_and(|stream| stream.has_token);
    let token = token.map(|field| match (has_token, kind) {
        (true, _) => field.optional().hint(
            "Leave this empty to keep the token. If you change the address, enter the token again.",
        ),
        (false, Https) => field.optional(),
        (false, _) => field,
    });
    let drop_token = (has_token && kind == Https).then(|| {
        Field::some_of("drop", "Or", [Choice::new("token", "Send no token")]).optional_unlabelled()
    });
    let trust = stream.map(|stream| &stream.trust);
    let private = [
        Field::lines("ca_certificate", "Certificate authority", 4)
            .or_from_file()
            .hint("For a receiver with a private authority: that authority's certificate, in PEM.")
            .with_values(trust.and_then(|trust| trust.ca_certificate.as_ref())),
        Field::text("certificate_sha256", "Certificate fingerprint")
            .hint("Or the SHA-256 of the receiver's own certificate, such as Splunk's default one.")
            .with_values(trust.and_then(|trust| trust.certificate_sha256.as_ref())),
    ];
    [url].into_iter().chain(token).chain(drop_token).chain(private.map(Field::folded))
}

/// The values that both forms have.
fn settings(form: &Values) -> Value {
    let no_token = (form.get("drop") == "token").then_some("");
    json!({
        "url": form.get("url"),
        "token": no_token.or(form.non_blank("token")),
        "ca_certificate": form.non_blank("ca_certificate"),
        "certificate_sha256": form.non_blank("certificate_sha256"),
    })
}

pub async fn new_form(here: InSpace) -> Result<Panel> {
    let (_, kind) = (manager(&here)?, kind_asked(&here)?);
    let choices =
        [Choice::new("now", "From now on"), Choice::new("first", "From the log's first entry")];
    let fields =
        fields(kind, None).chain([Field::one_of("start", "Send", choices).with_value("now")]);
    let intro =
        "The stream runs with your permissions, and stops if you may no longer read the audit log.";
    Ok(Panel::new(format!("Stream to {}", guide(kind).name), intro)
        .form(Form::new("Add stream").fields(fields)))
}

pub async fn create(here: InSpace) -> Result<Redirect> {
    let new = kind_asked(&here).and_then(|kind| {
        let mut new = settings(&here.form);
        (new["kind"], new["backfill"]) = (json!(kind), json!(here.form.get("start") == "first"));
        input(new)
    });
    log_streams::create(&here.auth, &here.space_ref, new).await?;
    Ok(here.redirect_with_flash(
        "log-streams",
        "The stream is added. Its status shows here in a moment.",
    ))
}

async fn update(here: &InSpace, patch: Value, notice: &str) -> Result<Redirect> {
    let id = here.item_id();
    let patch = input(patch).map(LogStreamPatch::guarding_token);
    log_streams::update(&here.auth, &here.space_ref, &id, patch).await?;
    Ok(here.redirect_with_flash("log-streams", notice))
}

pub async fn edit_form(here: InSpace) -> Result<Panel> {
    manager(&here)?;
    let (stream, label) = named(&here).await?;
    let intro = "The stream continues where it left off, and runs with your permissions.";
    Ok(Panel::new(format!("Edit the stream to {label}"), intro)
        .form(Form::editing(stream.version(), "Save").fields(fields(stream.kind, Some(&stream)))))
}

pub async fn edit(here: InSpace) -> Result<Redirect> {
    update(&here, settings(&here.form), "The stream is saved.").await
}

pub async fn switch(here: InSpace) -> Result<Redirect> {
    let is_on = here.query.get("on") == "true";
    let notice = if is_on {
        "The stream continues where it left off."
    } else {
        "The stream is off, and keeps its place."
    };
    update(&here, json!({"enabled": is_on}), notice).await
}

pub async fn delete_form(here: InSpace) -> Result<Panel> {
    let (_, label) = named(&here).await?;
    Ok(Panel::new(
        format!("Delete the stream to {label}?"),
        "What it hasn't sent yet stays only in the audit log.",
    )
    .form(Form::danger("Delete")))
}

pub async fn delete(here: InSpace) -> Result<Redirect> {
    log_streams::delete(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("log-streams", "The stream is deleted."))
}
