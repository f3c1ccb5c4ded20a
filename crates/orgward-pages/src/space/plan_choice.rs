//! Comparing plans, and switching to another plan or requesting it.

use orgward_core::model::Builtin;
use orgward_core::quotas::Quotas;
use orgward_server::access::requirement::{BillingManage, OfTenant};
use orgward_server::features::plans::offers::{self, PlanChange, PlanOffer};
use orgward_server::features::plans::{billing, requests};

use super::InSpace;
use crate::components::prelude::*;

/// The table of plans. Empty for a project in an organization, or if there is no other plan.
pub async fn comparison(here: &InSpace) -> Result<Markup> {
    let (offers, manages) =
        (offers::list(here.model(), here.by.space()), here.holds(Builtin::BillingManage));
    if !here.by.space().is_tenant()
        || offers.iter().all(|offer| offer.change == PlanChange::Current)
    {
        return Ok(html! {});
    }
    let asked = requests::pending_plan(&here.auth, &here.by).await?;
    let rows = offers.iter().map(|offer| {
        let (name, is_asked) = (format::humanize(&offer.id), asked.as_ref() == Some(&offer.id));
        let href = here.href(format_args!("plan/to/{}", format::segment(&offer.id)));
        let way = html! {
            @match (offer.change, &offer.checkout_url) {
                (PlanChange::Current, _) => {},
                _ if !manages => {},
                _ if is_asked => (post_button(here, "button small", here.href("plan-request/withdraw"), "Withdraw")),
                (PlanChange::SelfService, _) => (dialog_button("button small", href, format!("Move to {name}"))),
                (PlanChange::Checkout, Some(url)) => a.button.small href=(url) { "Get " (name) },
                _ => (dialog_button("button small", href, format!("Ask for {name}"))),
            }
        };
        let title = html! {
            strong { (name) }
            @if offer.change == PlanChange::Current { " " (badge(Tone::Good, "Your plan")) }
            @if is_asked { " " (badge(Tone::Plain, "Asked for")) }
        };
        [title, html! { (seats(offer)) }, muted(quotas(offer.quotas)), way]
    });
    Ok(section("Plans", html! {}, table(["Plan", "Seats", "Quotas", ""], rows, html! {})))
}

fn seats(offer: &PlanOffer) -> String {
    offer
        .seats
        .map_or("Any number of seats".to_owned(), |seats| format::count(seats.into(), "seat"))
}

fn quotas(quotas: Quotas) -> String {
    let units = ["requests a minute", "more in a burst", "at once", "GB"];
    let limits = quotas.values().into_iter().zip(units);
    let limits: Vec<_> = limits
        .filter_map(|(limit, unit)| Some(format!("{} {unit}", format::number(limit?))))
        .collect();
    if limits.is_empty() { "No quotas".to_owned() } else { limits.join(", ") }
}

fn chosen(here: &InSpace) -> Result<PlanOffer> {
    offers::offered(here.model(), here.by.space(), &here.item_id())
}

pub async fn form(here: InSpace) -> Result<Panel> {
    here.may::<OfTenant<BillingManage>>()?;
    let offer = chosen(&here)?;
    let (name, entitlements) =
        (format::humanize(&offer.id), format!("{}. {}.", seats(&offer), quotas(offer.quotas)));
    Ok(match offer.change {
        PlanChange::Current => {
            Panel::new(format!("{name} is your plan"), entitlements).done(here.href("plan"))
        }
        PlanChange::SelfService => {
            Panel::new(format!("Move to {name}?"), format!("{entitlements} It applies at once."))
                .form(Form::new("Change plan"))
        }
        PlanChange::Checkout => Panel::new(format!("Get {name}"), entitlements).body(html! {
            div.buttons { a.button.primary href=[&offer.checkout_url] { "Continue" } }
        }),
        PlanChange::Request => {
            let intro = format!(
                "{entitlements} Your plan stays as it is until {} changes it.",
                here.product()
            );
            Panel::new(format!("Ask for {name}?"), intro).form(Form::new("Send request"))
        }
    })
}

pub async fn change(here: InSpace) -> Result<Redirect> {
    let offer = chosen(&here)?;
    if !offers::named(here.model(), &offer.id)?.self_service {
        let asked = requests::ask(&here.auth, &here.space_ref, Ok(offer.id)).await?;
        return Ok(here.redirect_with_flash(
            "plan",
            format!("You have asked for {}.", format::humanize(&asked.0.plan)),
        ));
    }
    let patch = input(json!({"plan": offer.id}))?;
    let moved = billing::update(&here.auth, &here.space_ref, Ok(patch)).await?;
    Ok(here.redirect_with_flash(
        "plan",
        format!("Your plan is {} now.", format::humanize(&moved.plan.unwrap_or_default())),
    ))
}

pub async fn withdraw(here: InSpace) -> Result<Redirect> {
    requests::close(&here.auth, &here.space_ref).await?;
    Ok(here.redirect_with_flash("plan", "The request is withdrawn."))
}
