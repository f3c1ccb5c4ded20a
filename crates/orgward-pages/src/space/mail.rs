//! A tenant's own mail server.

use orgward_server::access::requirement::{MailManage, OfTenant};
use orgward_server::features::mail::{self, MailSettings, NewMailSettings};
use orgward_server::message;
use url::Url;

use super::InSpace;
use crate::components::prelude::*;

async fn stored(here: &InSpace) -> Result<Option<MailSettings>> {
    match mail::get(&here.auth, here.may()?).await {
        Err(error) if error.code == Code::NotFound => Ok(None),
        found => found.map(Some),
    }
}

/// The part of the settings page that is about mail.
pub async fn summary(here: &InSpace) -> Result<Markup> {
    if here.may::<OfTenant<MailManage>>().is_err() {
        return Ok(html! {});
    }
    let (href, settings) = (here.href("settings/mail"), &here.app().settings);
    Ok(section(
        "Mail",
        html! {},
        rows(match stored(here).await? {
            Some(server) => row(
                "Your mail server",
                html! { (server.from) small { (server.url) } },
                html! {
                    (post_button(here, "button", format!("{href}/test"), "Send a test"))
                    (dialog_button("button", &href, "Change"))
                    (dialog_button("button risky", format!("{href}/remove"), "Remove"))
                },
            ),
            None => row(
                "Mail server",
                muted(match settings.mail_server {
                    Some(_) => format!("{} mails your invitations.", settings.app_name),
                    None => "Invitations aren't mailed: you pass their links on.".to_owned(),
                }),
                dialog_button("button", &href, "Use your own"),
            ),
        }),
    ))
}

pub async fn form(here: InSpace) -> Result<Panel> {
    let stored = stored(&here).await?;
    let url = stored.as_ref().and_then(|server| Url::parse(&server.url).ok());
    let security = match url.as_ref().map(|url| (url.scheme(), url.query(), url.username())) {
        Some(("smtps", ..)) => "tls",
        Some((_, Some("tls=none"), _)) => "none",
        Some((_, Some("tls=opportunistic"), user)) if !user.is_empty() => "opportunistic",
        Some((_, None | Some("tls=opportunistic"), "")) => "offered",
        _ => "starttls",
    };
    let usual = [
        ("starttls", "STARTTLS"),
        ("tls", "TLS"),
        ("offered", "STARTTLS if the server offers it, and always with a password"),
    ];
    // These can expose a password, so they are offered only once the API has set them.
    let risky = [("none", "No encryption"), ("opportunistic", "STARTTLS if the server offers it")];
    let choices =
        usual.into_iter().chain(risky.into_iter().filter(|(value, _)| *value == security));
    let user = url
        .as_ref()
        .map(|url| percent_encoding::percent_decode_str(url.username()).decode_utf8_lossy());
    let fields = [
        Field::text("from", "Sender")
            .placeholder("Acme <team@acme.example>")
            .with_values(stored.as_ref().map(|server| &server.from)),
        Field::text("host", "Host")
            .known_as("url")
            .placeholder("smtp.acme.example")
            .with_values(url.as_ref().and_then(Url::host_str)),
        Field::input("number", "port", "Port")
            .with_value(stored.as_ref().map_or(587, |server| server.port)),
        Field::select(
            "security",
            "Encryption",
            choices.map(|(value, label)| Choice::new(value, label)),
        )
        .with_value(security),
        Field::text("username", "User name").optional().with_values(user),
        Field::input("password", "password", "Password")
            .completing("new-password")
            .optional()
            .hint("It is never shown again, so enter it with every change."),
    ];
    Ok(Panel::new("Your mail server", "Invitations go out through it, from your own address.")
        .form(Form::editing(stored.version(), "Save").fields(fields)))
}

fn settings(form: &Values) -> Result<NewMailSettings> {
    let port = form
        .get("port")
        .trim()
        .parse::<u16>()
        .map_err(|_| Error::invalid("port", message!("port-out-of-range")))?;
    let host = url::Host::parse(form.get("host").trim())
        .map_err(|_| Error::invalid("host", message!("not-a-host-name")))?;
    let login = match (form.non_blank("username"), form.get("password")) {
        (None, "") => String::new(),
        (None, _) => return Err(Error::invalid("username", message!("smtp-user-required"))),
        (Some(_), "") => {
            return Err(Error::invalid("password", message!("smtp-password-required")));
        }
        (Some(user), password) => {
            format!("{}:{}@", format::segment(user), format::segment(password))
        }
    };
    let (scheme, option) = match form.get("security") {
        "tls" => ("smtps", ""),
        // If the URL has a password, the default still requires encryption.
        "offered" => ("smtp", ""),
        "opportunistic" => ("smtp", "?tls=opportunistic"),
        "none" => ("smtp", "?tls=none"),
        _ => ("smtp", "?tls=required"),
    };
    input(
        json!({"url": format!("{scheme}://{login}{host}:{port}{option}"), "from": form.get("from").trim()}),
    )
}

pub async fn set(here: InSpace) -> Result<Redirect> {
    mail::set(&here.auth, &here.space_ref, settings(&here.form)).await?;
    Ok(here.redirect_with_flash("settings", "Your mail server is saved. Send a test to try it."))
}

pub async fn test(here: InSpace) -> Result<Panel> {
    let panel = match mail::test(&here.auth, here.may()?, None).await?.error {
        None => Panel::new(
            "The test is sent",
            format!("Your server accepted a message to {}.", &*here.user.email),
        ),
        Some(error) => {
            Panel::new("The test failed", "").body(banner(Tone::Bad, format::capital(&error)))
        }
    };
    Ok(panel.done(here.href("settings")))
}

pub async fn remove_form(here: InSpace) -> Result<Panel> {
    here.may::<OfTenant<MailManage>>()?;
    Ok(Panel::new("Remove your mail server?", "Invitations no longer go through it.")
        .form(Form::danger("Remove")))
}

pub async fn remove(here: InSpace) -> Result<Redirect> {
    mail::remove(&here.auth, &here.space_ref).await?;
    Ok(here.redirect_with_flash("settings", "Your mail server is removed."))
}
