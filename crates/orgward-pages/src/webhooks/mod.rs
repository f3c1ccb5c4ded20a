//! The webhooks of a space, or of the installation.

mod forms;

use orgward_server::features::webhooks::deliveries::{
    self, DeliveryFilter, Status, WebhookDelivery,
};
use orgward_server::features::webhooks::{self, Webhook, WebhookAccess};
use orgward_server::http::Routes;

use super::components::prelude::*;

pub fn routes<H: Home>(routes: Routes, home: &str) -> Routes {
    let at = |page: &str| format!("{home}/webhooks{page}");
    routes
        .page(&at(""), show::<H>)
        .action(&at("/new"), forms::new_form::<H>, forms::create::<H>)
        .page(&at("/{item}/deliveries"), show_one::<H>)
        .action(&at("/{item}/edit"), forms::edit_form::<H>, forms::edit::<H>)
        .action(&at("/{item}/rotate"), forms::rotate_form::<H>, forms::rotate::<H>)
        .action(&at("/{item}/delete"), forms::delete_form::<H>, forms::delete::<H>)
        .button(&at("/{item}/switch"), forms::switch::<H>)
        .button(&at("/{item}/test"), test::<H>)
        .button(&at("/{item}/replay"), replay_failed::<H>)
        .button(&at("/{item}/deliveries/{delivery}/replay"), replay::<H>)
}

async fn access(home: &impl Home) -> Result<WebhookAccess> {
    WebhookAccess::of(&home.auth, home.space_ref()).await
}

fn href(home: &impl Home, id: impl std::fmt::Display, page: &str) -> String {
    home.address_of(&format!("webhooks/{id}/{page}"))
}

fn title(webhook: &Webhook) -> String {
    webhook.description.as_deref().map_or_else(|| webhook.host(), str::to_owned)
}

fn health(webhook: &Webhook) -> Markup {
    match (webhook.enabled, webhook.failing_since) {
        (false, _) => badge(Tone::Plain, "Off"),
        (true, Some(_)) => badge(Tone::Bad, "Failing"),
        (true, None) => badge(Tone::Good, "On"),
    }
}

fn events(webhook: &Webhook, most: usize) -> Markup {
    html! {
        @if webhook.events == ["*"] { "All events" } @else { (chips(&webhook.events, most)) }
        @if webhook.include_refused { small { "Refused attempts too" } }
    }
}

async fn show<H: Home>(home: H) -> Result<Page> {
    let by = access(&home).await?;
    let (list, reads) = (
        webhooks::list(&home.auth, &by, &Paging::default()).await?,
        by.require_audit_read().is_ok(),
    );
    let rows = list.data.iter().map(|webhook| {
        let at = |page| href(&home, webhook.id, page);
        let items = html! {
            (post_button(&home, "", at("test"), "Send a test"))
            @if reads {
                (dialog_button("", at("edit"), "Edit"))
                (dialog_button("", at("rotate"), "Rotate the secret"))
                (post_button(&home, "", format!("{}?on={}", at("switch"), !webhook.enabled), if webhook.enabled { "Switch off" } else { "Switch on" }))
            }
            (dialog_button("risky", at("delete"), "Delete"))
        };
        [
            titled(&title(webhook), &webhook.url, reads.then(|| at("deliveries"))),
            events(webhook, 3),
            health(webhook),
            menu(&title(webhook), items),
        ]
    });
    let advice = if reads {
        "Add one to have each change posted to a server of yours."
    } else {
        "Adding one needs the right to read the audit log."
    };
    let intro = match home.space_ref() {
        Some(_) => "Each entry of the audit log, posted to your server as it happens.",
        None => "The events of every team and every account, posted to your app as they happen.",
    };
    let page = Page::new("Webhooks", intro).actions(
        html! { @if reads { (add_button(home.address_of("webhooks/new"), "New webhook")) } },
    );
    Ok(page.body(table(
        ["Address", "Events", "Status", ""],
        rows,
        empty(Icon::Send, "No webhooks yet", advice),
    )))
}

async fn show_one<H: Home>(home: H) -> Result<Page> {
    let (by, now) = (access(&home).await?, home.now());
    let webhook = webhooks::get(&home.auth, &by, &home.item_id()).await?;
    // A delivery is `failed` only after days of retries, so that tab shows the retries too.
    let tab = home.query.non_blank("status");
    let filter = DeliveryFilter {
        status: input(json!(tab.filter(|tab| !["all", "failed"].contains(tab))))?,
        failing: tab == Some("failed"),
    };
    let list =
        deliveries::list(&home.auth, &by, &home.item_id(), filter, &home.query.paging()).await?;
    let at = |page: &str| href(&home, webhook.id, page);
    let lines = list.data.iter().map(|delivery| [
        html! { code.bare { (delivery.event_type) } small { (format::relative(delivery.created_at, now)) } },
        outcome(delivery),
        html! {
            (format::number(delivery.attempts))
            @if let Some(next) = delivery.next_attempt_at.filter(|next| webhook.enabled && *next > now) { small { "Next " (format::relative(next, now)) } }
        },
        post_button(&home, "button small", at(&format!("deliveries/{}/replay", delivery.id)), "Send again"),
    ]);
    let is_behind = list
        .data
        .iter()
        .any(|delivery| delivery.status != Status::Delivered && delivery.attempts > 0);
    let body = html! {
        @if let Some(reason) = webhook.disabled_reason {
            (banner(Tone::Warning, html! { "This webhook is off, since " (reason.in_words()) ". Its events wait for up to 30 days." }))
        }
        (rows(html! {
            (fact("Address", &webhook.url))
            (row("Events", events(&webhook, 12), dialog_button("button", at("edit"), "Edit")))
            (row("Status", html! { (health(&webhook)) @if let Some(since) = webhook.failing_since { small { "Every attempt has failed since " (format::moment(since)) } }
                @if webhook.enabled && now < webhook.resume_at { small { "Paused for the receiver's sake until " (format::moment(webhook.resume_at)) } } },
                post_button(&home, "button", format!("{}?on={}", at("switch"), !webhook.enabled), if webhook.enabled { "Switch off" } else { "Switch on" })))
            (row("Signing secret", match webhook.previous_secret_expires_at.filter(|until| now < *until) {
                Some(until) => html! { "The old one signs too, until " (format::moment(until)) },
                None => muted("It was shown once."),
            }, dialog_button("button", at("rotate"), "Rotate")))
        }))
        (section("Deliveries", html! { @if is_behind { (post_button(&home, "button", at("replay"), "Retry all that failed")) } }, html! {
            (tabs(&home, "status", [("all", "All"), ("pending", "Waiting"), ("failed", "Failed"), ("delivered", "Delivered")]))
            (table(["Event", "Outcome", "Attempts", ""], lines, empty(Icon::Send, "None here", "Deliveries show here for 30 days. Send a test to try the address.")))
            (pager(&home, &list))
        }))
    };
    let page = Page::new(title(&webhook), "");
    Ok(page
        .back_link("Webhooks", home.address_of("webhooks"))
        .actions(post_button(&home, "button", at("test"), "Send a test"))
        .body(body))
}

fn outcome(delivery: &WebhookDelivery) -> Markup {
    let status = match (delivery.status, delivery.attempts) {
        (Status::Delivered, _) => badge(Tone::Good, "Delivered"),
        (Status::Failed, _) => badge(Tone::Bad, "Failed"),
        (Status::Pending, 0) => badge(Tone::Plain, "Waiting"),
        (Status::Pending, _) => badge(Tone::Warning, "Retrying"),
    };
    html! { (status) @if let Some(error) = &delivery.error { small { (format::capital(error)) } } }
}

async fn test<H: Home>(home: H) -> Result<Panel> {
    let panel =
        match webhooks::test(&home.auth, &access(&home).await?, &home.item_id()).await?.error {
            None => Panel::new(
                "The test is delivered",
                html! { "Your server accepted an event of the type " code { "webhook.test" } "." },
            ),
            Some(error) => Panel::new("The test failed", "")
                .body(banner(Tone::Bad, format::capital(&error) + ".")),
        };
    Ok(panel.done(home.came_from(&home.address_of("webhooks"))))
}

/// `events` have been queued, which sends nothing while the webhook is off.
async fn queued(home: &impl Home, events: &str) -> Result<Redirect> {
    let webhook = webhooks::get(&home.auth, &access(home).await?, &home.item_id()).await?;
    let when = if webhook.enabled { "" } else { " when you switch the webhook on" };
    Ok(Redirect::to(href(home, webhook.id, "deliveries"))
        .with_flash(format!("{events} will be sent again{when}.")))
}

async fn replay_failed<H: Home>(home: H) -> Result<Redirect> {
    let count = deliveries::replay_failed(&home.auth, home.space_ref(), &home.item_id()).await?;
    queued(&home, &format::count(count as i64, "event")).await
}

async fn replay<H: Home>(home: H) -> Result<Redirect> {
    let (id, delivery) = (home.item_id(), home.params.get("delivery").to_owned());
    deliveries::replay(&home.auth, home.space_ref(), &id, &delivery).await?;
    queued(&home, "The event").await
}
