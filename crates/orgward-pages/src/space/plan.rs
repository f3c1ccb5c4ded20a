//! The plan, quotas, budget and ledger.

use orgward_core::model::Builtin;
use orgward_core::quotas::Quotas;
use orgward_server::access::AuthContext;
use orgward_server::access::requirement::{BillingManage, BillingRead, QuotasManage};
use orgward_server::features::plans::billing::{self, Billing};
use orgward_server::features::plans::ledger::{self, EntryKind, LedgerEntry};
use orgward_server::features::plans::quotas;
use orgward_server::features::spaces;
use serde_json::{Map, Value};

use super::InSpace;
use super::chart::{self, Usage};
use crate::components::prelude::*;

/// In the order of [`Quotas::NAMES`].
const QUOTA_LABELS: [&str; 4] =
    ["Requests a minute", "Burst above that", "Requests at once", "Storage in GB"];

pub fn title(here: &InSpace) -> &'static str {
    if here.space.plan.is_some() { "Plan and usage" } else { "Usage" }
}

pub async fn show(here: InSpace) -> Result<Page> {
    let (sets_quotas, sets_budget) =
        (here.holds(Builtin::QuotasManage), here.holds(Builtin::BillingManage));
    if !sets_quotas && !sets_budget {
        here.may::<BillingRead>()?;
    }
    let quotas = quotas::get(here.app(), here.may()?).await?;
    let billing =
        if let Ok(by) = here.may() { Some(billing::get(&here.auth, by).await?) } else { None };
    // A rate that names no burst has none.
    let burst = quotas.limits.burst.or(quotas.limits.requests_per_minute.and(Some(0)));
    let limits = QUOTA_LABELS
        .iter()
        .zip(Quotas { burst, ..quotas.limits }.values())
        .zip(quotas.overrides.values());
    let upgrade = billing.as_ref().and_then(|billing| billing.checkout_url.as_ref());
    let page = Page::new(title(&here), html! { "What " (here.name()) " may use, and has used." });
    Ok(page.actions(html! { @if let Some(url) = upgrade { a.button.primary href=(url) { "Change plan" } } }).body(html! {
        @if quotas.is_rate_limited { (banner(Tone::Warning, "Requests are coming faster than the quota allows, and some are being refused.")) }
        @if let Some(billing) = &billing {
            @if billing.is_delinquent == Some(true) { (banner(Tone::Warning, "The credits have run out, and the balance is below zero. Top it up.")) }
            div.tiles { (tiles(billing, quotas.limits, shared_budget(&here))) }
        }
        (super::plan_choice::comparison(&here).await?)
        @if billing.is_some() { (over_time(&here).await?) }
        (section("Quotas", html! { @if sets_quotas { (dialog_button("button", here.href("plan/quotas"), "Change quotas")) } }, rows(html! {
            @for ((label, limit), own) in limits {
                (fact(label, html! { (limit.map_or(muted("No limit"), |limit| html! { (format::number(limit)) })) @if own.is_some() { " " (badge(Tone::Plain, "Set here")) } }))
            }
        })))
        @if sets_budget || billing.is_some() { (section("Budget", html! { @if sets_budget { (dialog_button("button", here.href("plan/budget"), "Change budget")) } }, rows(html! {
            (fact("Credits a month", budget(&here)))
            @if let Some(billing) = billing.as_ref().filter(|_| here.space.org_id.is_none()) {
                (fact("Billing contact", billing.contact_email.as_deref().map_or(muted("Not set"), |email| html! { (email) })))
            }
        }))) }
        @if let Ok(by) = here.may() {
            @let latest = ledger::list(&here.auth, by, &Paging { limit: 5, cursor: None }).await?;
            (section("Ledger", html! { a.button.small href=(here.href("plan/ledger")) { "See all" } }, ledger_table(&here.auth, &latest.data).await?))
        }
    }))
}

/// The organization's budget, if it is what stops this project first.
fn shared_budget(here: &InSpace) -> Option<i64> {
    let (space, now) = (here.by.space(), here.now());
    let own = &space.entitlements;
    let own_left = own.monthly_budget.map(|limit| (limit - own.spent_this_month(now)).max(0));
    let binding = space.budget(now).filter(|budget| own_left != Some(budget.remaining));
    binding.map(|budget| budget.limit)
}

fn budget(here: &InSpace) -> Markup {
    let (own, org) =
        (here.by.space().entitlements.monthly_budget, format::tenant_noun(here.model()));
    match (own, shared_budget(here)) {
        (None, None) => muted("No limit"),
        (Some(own), None) => html! { (format::number(own)) },
        (None, Some(shared)) => {
            html! { (format::number(shared)) small { "This is the " (org) "'s budget, which is shared." } }
        }
        (Some(own), Some(shared)) => html! {
            (format::number(own)) small { "Less is left of the " (org) "'s budget of " (format::number(shared)) ", which applies too." }
        },
    }
}

fn tiles(billing: &Billing, limits: Quotas, shared_budget: Option<i64>) -> Markup {
    let of = |name, used, limit: Option<i64>, show: fn(i64) -> String| {
        html! {
            @if let Some(limit) = limit { "of " (show(limit)) (gauge(name, used, limit)) } @else { "No limit" }
        }
    };
    html! {
        @if let Some(plan) = &billing.plan { (tile("Plan", format::humanize(plan), "", None)) }
        @if let Some(used) = billing.seats_used { (tile("Seats", format::number(used), of("Seats", used, billing.seats.map(i64::from), format::number), None)) }
        @if let Some(balance) = billing.credits_balance { (tile("Credits left", format::number(balance), "", None)) }
        (tile("Spent this month", format::number(billing.budget_spent), match shared_budget.filter(|_| billing.budget.is_none()) {
            Some(shared) => html! { "of a shared " (format::number(shared)) },
            None => of("Budget", billing.budget_spent, billing.budget, format::number),
        }, None))
        (tile("Storage", format::bytes(billing.storage_bytes), of("Storage", billing.storage_bytes, limits.storage_bytes(), format::bytes), None))
    }
}

async fn over_time(here: &InSpace) -> Result<Markup> {
    let range = chart::RANGES
        .into_iter()
        .find(|range| range.name == here.query.get("range"))
        .unwrap_or(chart::MONTH);
    let usage = Usage::read(here, range).await?;
    Ok(section(
        "Over time",
        tabs(here, "range", chart::RANGES.map(|range| (range.name, range.label))),
        match usage.is_empty() {
            true => empty(
                Icon::Chart,
                "No use in this time",
                "Requests made with your API keys show here.",
            ),
            false => html! { (usage.charts()) (usage.figures()) },
        },
    ))
}

pub async fn ledger_table(auth: &AuthContext, entries: &[LedgerEntry]) -> Result<Markup> {
    let spaces =
        spaces::listed_among(auth, &entries.iter().map(|entry| entry.space_id).collect::<Vec<_>>())
            .await?;
    let rows = entries.iter().map(|entry| {
        let space = spaces.iter().find(|space| space.id == entry.space_id).filter(|space| space.org_id.is_some());
        let title = match (entry.kind, space) {
            (EntryKind::Credit, _) if entry.amount < 0 => "Correction".to_owned(),
            (EntryKind::Credit, _) => "Top-up".to_owned(),
            (EntryKind::Usage, Some(project)) => format!("Usage in {}", &*project.name),
            (EntryKind::Usage, None) => "Usage".to_owned(),
        };
        let detail = html! { (&*entry.id) @if entry.storage_bytes != 0 { " · " (format::bytes(entry.storage_bytes)) " of storage" } };
        [
            titled(&title, detail, None),
            muted(format::moment(entry.created_at)),
            html! { @if entry.amount > 0 { "+" } (format::number(entry.amount)) },
            muted(format::number(entry.balance_after)),
        ]
    });
    Ok(table(
        ["Entry", "When", "Credits#", "Balance#"],
        rows,
        empty(Icon::List, "The ledger is empty", "Top-ups and usage show here."),
    ))
}

pub async fn show_ledger(here: InSpace) -> Result<Page> {
    let list = ledger::list(&here.auth, here.may()?, &here.query.paging()).await?;
    let page = Page::new("Ledger", "Every top-up and every report of usage.")
        .back_link(title(&here), here.href("plan"));
    Ok(page.body(html! { (ledger_table(&here.auth, &list.data).await?) (pager(&here, &list)) }))
}

pub async fn quotas_form(here: InSpace) -> Result<Panel> {
    here.may::<QuotasManage>()?;
    let quotas = quotas::get(here.app(), here.may()?).await?;
    let fields = (0..QUOTA_LABELS.len()).map(|at| {
        let field = Field::input("number", Quotas::NAMES[at], QUOTA_LABELS[at])
            .optional()
            .with_values(quotas.overrides.values()[at]);
        match quotas.ceilings.values()[at] {
            Some(most) if !here.is_admin() => {
                field.hint(format!("At most {}.", format::number(most)))
            }
            _ => field,
        }
    });
    Ok(Panel::new("Change quotas", "Leave a field empty for the default.")
        .form(Form::editing(quotas.version(), "Save").fields(fields)))
}

/// A patch of only the changed quotas. Saving a quota that the backend granted would turn it into
/// the member's own setting.
fn changed_quotas(here: &InSpace) -> Result<Value> {
    let mut patch = Map::new();
    for (name, old) in
        Quotas::NAMES.into_iter().zip(here.by.space().entitlements.overrides.all().values())
    {
        let new = here.form.number(name)?;
        patch.extend((new != old.map(i64::from)).then(|| (name.to_owned(), json!(new))));
    }
    Ok(patch.into())
}

pub async fn set_quotas(here: InSpace) -> Result<Redirect> {
    let patch = changed_quotas(&here).and_then(input);
    quotas::update(&here.auth, &here.space_ref, patch).await?;
    Ok(here.redirect_with_flash("plan", "The quotas are saved."))
}

/// Whether the form includes the billing contact, which the caller must be allowed to read.
fn edits_contact(here: &InSpace) -> bool {
    here.space.org_id.is_none() && here.holds(Builtin::BillingRead)
}

pub async fn budget_form(here: InSpace) -> Result<Panel> {
    let version = billing::version(&here.auth, here.may::<BillingManage>()?).await?;
    let budget = Field::input("number", "budget", "Credits a month")
        .optional()
        .with_values(here.by.space().entitlements.monthly_budget);
    let mut form = Form::editing(version, "Save")
        .fields([budget.hint("Once they are spent, requests are refused until the next month.")]);
    if edits_contact(&here) {
        let contact = billing::get(&here.auth, here.may()?).await?.contact_email;
        form = form.fields([Field::input("email", "contact_email", "Billing contact")
            .optional()
            .with_values(contact.as_deref())]);
    }
    Ok(Panel::new("Change budget", "").form(form))
}

pub async fn set_budget(here: InSpace) -> Result<Redirect> {
    let patch = here.form.number("budget").and_then(|budget| match edits_contact(&here) {
        true => {
            input(json!({"budget": budget, "contact_email": here.form.non_blank("contact_email")}))
        }
        false => input(json!({"budget": budget})),
    });
    billing::update(&here.auth, &here.space_ref, patch).await?;
    Ok(here.redirect_with_flash("plan", "The budget is saved."))
}
