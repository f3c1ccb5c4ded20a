//! A space at a glance.

use orgward_core::model::{Builtin, Level};
use orgward_server::access::requirement::AuditRead;
use orgward_server::features::audit::AuditFilter;
use orgward_server::features::plans::billing;
use orgward_server::features::{audit, members};

use super::{InSpace, chart, projects, roles};
use crate::audit::entries;
use crate::components::prelude::*;

const ROWS_SHOWN: Paging = Paging { limit: 5, cursor: None };

pub async fn show(here: InSpace) -> Result<Page> {
    let (model, auth) = (here.model(), &here.auth);
    let projects =
        if here.has_projects() { Some(projects::list(&here, &ROWS_SHOWN).await?) } else { None };
    let usage = if here.holds(Builtin::BillingRead) {
        chart::Usage::read(&here, chart::MONTH).await.map(Some)?
    } else {
        None
    };
    let activity = match here.may::<AuditRead>() {
        Ok(by) => {
            let newest =
                audit::list(auth, by.clone().into(), AuditFilter::default(), &ROWS_SHOWN).await?;
            Some(entries(auth, &by.into(), &newest.data, Some(here.space.id)).await?)
        }
        Err(_) => None,
    };
    let all = |page| html! { a.button.small href=(here.href(page)) { "See all" } };
    let invites = here.holds(Builtin::MembersInvite) && here.rules()?.direct_members;
    let page = Page::new(&*here.space.name, &here.rules()?.label);
    let page = page.actions(
        html! { @if invites { (add_button(here.href("invitations/new"), "Invite people")) } },
    );
    Ok(page.body(html! {
        div.tiles { (tiles(&here).await?) }
        @if let Some(usage) = usage.filter(|usage| !usage.is_empty()) {
            (section("Last 30 days", all("plan"), usage.charts()))
        }
        @if let Some((list, projects)) = projects {
            @let more = html! { @if !list.data.is_empty() { (all("projects")) } };
            (section(format::capital(&format::plural(&format::noun(model, Level::Project))), more, projects))
        }
        @if let Some(activity) = activity {
            (section("Recent activity", all("audit"), activity))
        } @else if let Some(abilities) = roles::own_abilities(&here)? {
            (section("What you can do here", html! {}, abilities))
        }
    }))
}

async fn tiles(here: &InSpace) -> Result<Markup> {
    let mut tiles = Vec::new();
    if let Some(role) = here.own_role()? {
        let href = here.href(format_args!("members/{}", here.user.id));
        tiles.push(tile(
            "Your role",
            format::humanize(&role.name),
            role.description.as_deref().unwrap_or_default(),
            Some(href),
        ));
    }
    if let Some(by) =
        here.may().ok().filter(|_| here.rules().is_ok_and(|rules| rules.direct_members))
    {
        let detail = if here.space.org_id.is_some() { "With a role of their own here" } else { "" };
        tiles.push(tile(
            "Members",
            format::number(members::count(&here.auth, by).await?),
            detail,
            Some(here.href("members")),
        ));
    }
    if here.has_approvals().await {
        let figure = super::approvals::count_waiting(here).await?;
        tiles.push(tile(
            "Approvals",
            figure,
            "Waiting for a decision",
            Some(here.href("approvals")),
        ));
    }
    if let Ok(by) = here.may() {
        let billing = billing::get(&here.auth, by).await?;
        let seats = billing
            .seats
            .zip(billing.seats_used)
            .map(|(seats, used)| format!("{used} of {} used", format::count(seats.into(), "seat")));
        tiles.extend(billing.plan.map(|plan| {
            tile(
                "Plan",
                format::humanize(&plan),
                seats.unwrap_or_default(),
                Some(here.href("plan")),
            )
        }));
    }
    Ok(html! { @for tile in tiles { (tile) } })
}
