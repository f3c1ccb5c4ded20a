//! Adding, changing and deleting a webhook.

use orgward_server::features::webhooks::{self, Webhook};
use orgward_server::secret::Secret;
use serde_json::Value;

use super::{access, href, title};
use crate::components::prelude::*;

/// Loads the webhook for an edit form. Editing also requires permission to read the audit log.
async fn editable(home: &impl Home) -> Result<Webhook> {
    let by = access(home).await?;
    by.require_audit_read()?;
    webhooks::get(&home.auth, &by, &home.item_id()).await
}

fn fields(webhook: Option<&Webhook>) -> [Field; 4] {
    let events =
        webhook.filter(|webhook| webhook.events != ["*"]).map(|webhook| webhook.events.join("\n"));
    [
        Field::input("url", "url", "Address")
            .placeholder("https://example.com/events")
            .with_values(webhook.map(|webhook| &webhook.url)),
        Field::text("description", "Description")
            .optional()
            .with_values(webhook.and_then(|webhook| webhook.description.as_deref())),
        Field::lines("events", "Only these events", 3)
            .optional()
            .placeholder("membership.*\napi_key.revoked")
            .with_values(events)
            .hint("One a line, named as in the audit log. Leave it empty for all."),
        Field::some_of(
            "include_refused",
            "Refusals",
            [Choice::new("yes", "Send refused attempts too")],
        )
        .with_values(webhook.filter(|webhook| webhook.include_refused).map(|_| "yes"))
        .folded(),
    ]
}

fn settings(form: &Values) -> Value {
    let events =
        Some(form.lines("events")).filter(|events| !events.is_empty()).unwrap_or(vec!["*"]);
    json!({"url": form.get("url"), "description": form.non_blank("description"), "events": events, "include_refused": form.has("include_refused")})
}

fn secret_panel(title: &str, secret: &Secret, next: String) -> Panel {
    let intro = "Your server checks each delivery with this secret, through any Standard Webhooks library. It isn't shown again.";
    Panel::new(title, intro).body(copyable("the secret", secret.expose())).done(next)
}

pub async fn new_form<H: Home>(home: H) -> Result<Panel> {
    access(&home).await?.require_audit_read()?;
    let intro = "The webhook runs with your permissions, and stops if you may no longer read the audit log.";
    Ok(Panel::new("New webhook", intro).form(Form::new("Add webhook").fields(fields(None))))
}

pub async fn create<H: Home>(home: H) -> Result<Panel> {
    let new = input(settings(&home.form));
    let (webhook, secret) = webhooks::create(&home.auth, home.space_ref(), new).await?;
    Ok(secret_panel("Your new webhook", &secret, href(&home, webhook.id, "deliveries")))
}

async fn update(home: &impl Home, patch: Value) -> Result<Redirect> {
    let patch = input(patch);
    webhooks::update(&home.auth, home.space_ref(), &home.item_id(), patch).await?;
    Ok(Redirect::to(home.came_from(&home.address_of("webhooks"))))
}

pub async fn edit_form<H: Home>(home: H) -> Result<Panel> {
    let webhook = editable(&home).await?;
    Ok(Panel::new(
        "Edit the webhook",
        "The secret stays the same. The webhook then runs with your permissions.",
    )
    .form(Form::editing(webhook.version(), "Save").fields(fields(Some(&webhook)))))
}

pub async fn edit<H: Home>(home: H) -> Result<Redirect> {
    Ok(update(&home, settings(&home.form)).await?.with_flash("The webhook is saved."))
}

pub async fn switch<H: Home>(home: H) -> Result<Redirect> {
    let is_on = home.query.get("on") == "true";
    let notice = if is_on {
        "The webhook is on, and its queued events will be sent."
    } else {
        "The webhook is off. Its events wait."
    };
    Ok(update(&home, json!({"enabled": is_on})).await?.with_flash(notice))
}

pub async fn rotate_form<H: Home>(home: H) -> Result<Panel> {
    let webhook = editable(&home).await?;
    let choices = [("0s", "At once"), ("1d", "In a day"), ("7d", "In a week")]
        .map(|(span, label)| Choice::new(span, label));
    let grace = Field::one_of("grace", "The old secret stops signing", choices).with_value("1d");
    Ok(Panel::new(
        format!("Rotate the secret of {}?", title(&webhook)),
        "Until the old one stops, each delivery carries both signatures.",
    )
    .form(Form::new("Rotate").fields([grace])))
}

pub async fn rotate<H: Home>(home: H) -> Result<Panel> {
    let (id, grace) = (home.item_id(), home.form.duration("grace"));
    let (webhook, secret) = webhooks::rotate(&home.auth, home.space_ref(), &id, grace).await?;
    Ok(secret_panel("The webhook's new secret", &secret, href(&home, webhook.id, "deliveries")))
}

pub async fn delete_form<H: Home>(home: H) -> Result<Panel> {
    let webhook = webhooks::get(&home.auth, &access(&home).await?, &home.item_id()).await?;
    Ok(Panel::new(
        format!("Delete {}?", title(&webhook)),
        format!("Nothing more is sent to {}, not even its queued events.", webhook.url),
    )
    .form(Form::danger("Delete")))
}

pub async fn delete<H: Home>(home: H) -> Result<Redirect> {
    webhooks::delete(&home.auth, home.space_ref(), &home.item_id()).await?;
    Ok(Redirect::to(home.address_of("webhooks")).with_flash("The webhook is deleted."))
}
