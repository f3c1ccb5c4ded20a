//! A tenant's rules for how its members sign in, and whom it invites.

use std::collections::BTreeSet;

use orgward_core::time::Duration;
use orgward_server::features::sign_in::rules;

use super::InSpace;
use crate::components::prelude::*;

const SPANS: [&str; 8] = ["15m", "30m", "1h", "8h", "1d", "7d", "14d", "30d"];

pub async fn summary(here: &InSpace) -> Result<Markup> {
    let Ok(by) = here.may() else { return Ok(html! {}) };
    let rules = rules::get(&here.auth, by).await?;
    let methods = rules
        .methods
        .map(|methods| Vec::from_iter(methods.into_iter().map(format::method)).join(", "));
    let shown = |name, value: Option<String>, otherwise| {
        fact(name, value.map_or(muted(otherwise), |value| html! { (value) }))
    };
    Ok(section(
        "Sign-in rules",
        dialog_button("button", here.href("settings/sign-in-rules"), "Change the rules"),
        rows(html! {
            (shown("Ways to sign in", methods, "Any"))
            (shown("Longest session", rules.session_lifetime.map(Duration::in_words), "No limit of its own"))
            (shown("Longest idle time", rules.session_idle.map(Duration::in_words), "No limit of its own"))
            (shown("Invites from", rules.invite_domains.map(|domains| domains.join(", ")), "Any domain"))
        }),
    ))
}

fn span_field(name: &'static str, label: &str, present: Option<Duration>) -> Field {
    let spans: BTreeSet<Duration> =
        SPANS.iter().filter_map(|span| span.parse().ok()).chain(present).collect();
    let choices = spans.into_iter().map(|span| Choice::new(span, span.in_words()));
    Field::select(name, label, [Choice::new("", "No limit")].into_iter().chain(choices))
        .with_values(present)
        .optional_unlabelled()
}

pub async fn form(here: InSpace) -> Result<Panel> {
    let rules = rules::get(&here.auth, here.may()?).await?;
    let offered = here
        .model()
        .sign_in_methods
        .iter()
        .map(|method| Choice::new(method.name(), format::method(*method)));
    let fields = [
        Field::some_of("methods", "Accept only these ways to sign in", offered)
            .with_values(rules.methods.iter().flatten().map(|method| method.name()))
            .optional_unlabelled()
            .hint("With none chosen, any is accepted. Your own single sign-on always is."),
        span_field("session_lifetime", "Longest session", rules.session_lifetime),
        span_field("session_idle", "Longest idle time", rules.session_idle),
        Field::lines("invite_domains", "Invite only from these domains", 2)
            .with_values(rules.invite_domains.as_ref().map(|domains| domains.join("\n")))
            .optional()
            .hint("One on each line. Members stay, whatever their address."),
    ];
    let intro = format!("They apply at once, and only in this {}.", here.noun());
    Ok(Panel::new("Sign-in rules", intro)
        .form(Form::editing(rules.version(), "Save").fields(fields)))
}

pub async fn save(here: InSpace) -> Result<Redirect> {
    let form = &here.form;
    let rules = json!({
        "methods": form.has("methods").then(|| form.all("methods")),
        "session_lifetime": form.non_blank("session_lifetime"),
        "session_idle": form.non_blank("session_idle"),
        "invite_domains": form.has("invite_domains").then(|| form.lines("invite_domains")),
    });
    rules::set(&here.auth, &here.space_ref, input(rules)).await?;
    Ok(here.redirect_with_flash("settings", "The rules are saved."))
}
