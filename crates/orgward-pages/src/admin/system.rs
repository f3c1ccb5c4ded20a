//! The installation's system keys and current settings.

use orgward_core::keys::IpRange;
use orgward_server::features::system_keys;

use super::Admin;
use crate::components::prelude::*;
use crate::space::{last_use, secret_panel};

const KEYS: &str = "/admin/system-keys";

pub async fn show_keys(admin: Admin) -> Result<Page> {
    let list = system_keys::list(&admin.auth, admin.proof()?, &admin.query.paging()).await?;
    let rows = list.data.iter().map(|key| {
        [
            titled(&key.name, html! { code.bare { (key.hint) } }, None),
            muted(format::date(key.created_at)),
            last_use(&admin, key.last_used_at),
            if key.revoked_at.is_some() {
                badge(Tone::Plain, "Revoked")
            } else {
                dialog_button("button small risky", format!("{KEYS}/{}/revoke", key.id), "Revoke")
            },
        ]
    });
    let none = empty(Icon::Key, "No system keys yet", "Create one for your app's backend.");
    let page = Page::new("System keys", "Your backend's credentials. Each can do everything.")
        .actions(add_button(format!("{KEYS}/new"), "New system key"));
    Ok(page.body(
        html! { (table(["Key", "Created", "Last used", ""], rows, none)) (pager(&admin, &list)) },
    ))
}

pub async fn key_form(admin: Admin) -> Result<Panel> {
    Ok(Panel::new("New system key", "").form(
        Form::new("Create key")
            .fields([Field::text("name", "Name").placeholder("What uses it")])
            .fields(admin.password_field().await?),
    ))
}

pub async fn create_key(admin: Admin) -> Result<Panel> {
    let (name, proof) = (admin.form.parsed("name")?, admin.confirmed().await);
    let (_, secret) = system_keys::create(&admin.auth, proof.and(Ok(name))).await?;
    Ok(secret_panel("Your new system key", &secret, KEYS.to_owned()))
}

pub async fn revoke_form(admin: Admin) -> Result<Panel> {
    let key = system_keys::get(&admin.auth, admin.proof()?, &admin.item_id()).await?;
    let intro = html! {
        "The system key " code.bare { (key.hint) }
        @match key.last_used_at {
            Some(time) => { " was last used " (format::relative(time, admin.now())) },
            None => " has never been used",
        }
        ". Whatever uses it stops working at once. This can't be undone."
    };
    Ok(Panel::new(format!("Revoke {}?", &*key.name), intro).form(Form::danger("Revoke")))
}

pub async fn revoke_key(admin: Admin) -> Result<Redirect> {
    system_keys::revoke(&admin.auth, &admin.item_id()).await?;
    Ok(Redirect::to(KEYS).with_flash("The key is revoked."))
}

pub async fn show_settings(admin: Admin) -> Result<Page> {
    let (app, model) = (admin.app(), admin.model());
    let settings = &app.settings;
    let flag = |name, flag: &str, value: String| {
        row(name, value, html! { code.bare.muted { "--" (flag) } })
    };
    let networks = |ranges: &[IpRange]| {
        Some(ranges.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
            .filter(|list| !list.is_empty())
    };
    let or_none = |value: Option<String>| value.unwrap_or_else(|| "None".to_owned());
    let limit = |limit: Option<u32>| {
        limit.map_or(muted("No limit"), |limit| html! { (format::number(limit)) })
    };
    let plans = model.plans.iter().map(|plan| [
        html! { (format::humanize(&plan.name)) @if model.default_plan.as_ref() == Some(&plan.name) { " " (badge(Tone::Plain, "Default")) } },
        limit(plan.seats), limit(plan.quotas.requests_per_minute), limit(plan.quotas.concurrent_requests), limit(plan.quotas.storage_gb),
    ]);
    Ok(Page::new("Settings", "What is in force on this node. To change it, restart with another flag or model.").body(html! {
        (rows(html! {
            (fact("Version", env!("CARGO_PKG_VERSION")))
            (flag("Database", "database-url", if app.is_on_postgres() { "PostgreSQL" } else { "SQLite" }.to_owned()))
            (flag("Shared limits", "redis-url", or_none(settings.redis.as_ref().map(|url| match app.shares_limits() {
                true => url.to_string(),
                false => format!("{url} is unreachable, so this node counts requests on its own"),
            }))))
            (flag("Address", "public-url", settings.public_url.clone()))
            (flag("App", "app-name", settings.app_name.clone()))
            (flag("Link to the app", "app-url", or_none(settings.brand.app_url.clone())))
            (flag("Colour", "brand-color", settings.brand.color.to_string()))
            (flag("Mail server", "smtp-url", or_none(settings.mail_server.as_ref().map(|server| server.url.to_string()))))
            (flag("Trusted proxies", "trusted-proxy", or_none(networks(&settings.trusted_proxies))))
            (flag("Private targets", "allow-private-target", or_none(networks(&settings.allowed_targets))))
            (flag("Requests a minute", "api-rate-limit", Some(settings.api_rate_limit).filter(|limit| *limit > 0).map_or("No limit".to_owned(), format::number)))
            (flag("Lease timeout", "lease-timeout", settings.lease_timeout.in_words()))
            (flag("Cache", "cache-mib", format!("{} MiB", settings.cache_mib)))
        }))
        @if !model.plans.is_empty() {
            (section("Plans", html! {}, table(["Plan", "Seats#", "Requests a minute#", "At once#", "Storage in GB#"], plans, html! {})))
        }
        (section("Role model", html! {}, code_block(model.source())))
    }))
}
