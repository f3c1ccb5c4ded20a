//! Lists of shared things: a space's resources, and what has been shared with one subject.

use orgward_core::model::Level;
use orgward_server::features::resources::grants::{self, ResourceGrant};
use orgward_server::features::resources::{self, Resource, ResourceFilter};
use orgward_server::paging::List;

use super::{InSpace, durations, sharing};
use crate::components::prelude::*;

/// How many shares a page about something else shows.
const SHOWN: u16 = 10;

pub async fn show(here: InSpace) -> Result<Page> {
    if !here.model().has_resources() {
        return Err(Error::not_found("page"));
    }
    let body = match here.query.get("show") {
        "all" => in_space(&here).await?,
        _ => {
            let subject = format!("user:{}", here.user.id);
            let list =
                grants::held_by(&here.auth, here.may()?, &subject, &here.query.paging()).await?;
            let advice =
                format!("What someone shares with you by name in {} shows here.", here.product());
            let none = empty(Icon::Share, "Nothing is shared with you", advice);
            html! { (grant_table(&here, &list.data, none)) (pager(&here, &list)) }
        }
    };
    let all = format!("In this {}", here.noun());
    let page = Page::new("Sharing", "What is shared or restricted, and who can reach it.");
    Ok(page.body(
        html! { (tabs(&here, "show", [("mine", "Shared with you"), ("all", &*all)])) (body) },
    ))
}

/// Someone who sees everything starts at the top of the tree. Anyone else may reach only what is
/// deep in it.
async fn in_space(here: &InSpace) -> Result<Markup> {
    let by = here.in_tenant().await?.for_resources()?;
    let filter = ResourceFilter {
        parent: by.sees_all().then(|| "space".to_owned()),
        ..ResourceFilter::default()
    };
    let list = resources::list(&here.auth, &by, &filter, &here.query.paging()).await?;
    let advice = match here.has_projects() {
        true => format!("Each {} lists its own.", format::noun(here.model(), Level::Project)),
        false => "Something shows here once it is shared, is restricted, or holds other things."
            .to_owned(),
    };
    let none = empty(Icon::Share, "Nothing is here", advice);
    Ok(
        html! { (resource_table(here, &list, |name| here.href(sharing::page_of(name)), none)) (pager(here, &list)) },
    )
}

pub fn resource_table(
    browser: &Browser,
    list: &List<Resource>,
    href: impl Fn(&str) -> String,
    none: Markup,
) -> Markup {
    let rows = list.data.iter().map(|resource| {
        let reference = resource.reference();
        [
            titled(&sharing::title(resource), html! { code.bare { (reference) } }, Some(href(&reference))),
            html! { (sharing::label(browser.model(), &resource.kind)) },
            html! { @if resource.restricted { (badge(Tone::Warning, "Restricted")) } @else { (muted("Inherited")) } },
        ]
    });
    table(
        ["Name", "Type", "Access"],
        rows,
        if list.next_cursor.is_some() { muted("There is more on the next page.") } else { none },
    )
}

fn grant_table(here: &InSpace, grants: &[ResourceGrant], none: Markup) -> Markup {
    let rows = grants.iter().map(|grant| {
        let page = sharing::page_of(&grant.resource);
        let href = match grant.space_id == here.space.id {
            true => here.href(page),
            false => format!("{}/{page}", home_of(Level::Project, grant.space_id)),
        };
        let name = grant.resource_name.as_ref().unwrap_or(&grant.resource);
        let kind =
            sharing::label(here.model(), grant.resource.split(':').next().unwrap_or_default());
        [
            titled(name, kind, Some(href)),
            html! { (format::humanize(&grant.role)) (durations::note(grant.expires_at)) },
            muted(format::date(grant.created_at)),
        ]
    });
    table(["What", "Role", "Since"], rows, none)
}

/// The first of a subject's shares that the user may see. Empty if the model has no resources.
pub async fn first_of(here: &InSpace, subject: &str) -> Result<List<ResourceGrant>> {
    if !here.model().has_resources() {
        return Ok(List::empty());
    }
    let paging = Paging { limit: SHOWN, cursor: None };
    match grants::held_by(&here.auth, here.may()?, subject, &paging).await {
        Err(error) if error.is_refusal() => Ok(List::empty()),
        listed => listed,
    }
}

/// A section on the page of a member or a group.
pub async fn section_of(here: &InSpace, subject: &str, title: &str) -> Result<Markup> {
    let list = first_of(here, subject).await?;
    let all = format!("{}?subject={}", here.href("shares"), format::segment(subject));
    let more = html! { @if list.next_cursor.is_some() { a.button href=(all) { "See all" } } };
    Ok(html! { @if !list.data.is_empty() || list.next_cursor.is_some() {
        (section(title, more, grant_table(here, &list.data, html! {})))
    } })
}

pub async fn show_all(here: InSpace) -> Result<Page> {
    let subject = here
        .query
        .non_blank("subject")
        .map_or_else(|| format!("user:{}", here.user.id), str::to_owned);
    let list = grants::held_by(&here.auth, here.may()?, &subject, &here.query.paging()).await?;
    let title = list
        .data
        .first()
        .map_or("Shares".to_owned(), |grant| format!("Shared with {}", sharing::grantee(grant)));
    let none =
        empty(Icon::Share, "Nothing is on this page", "It lists only the shares that you may see.");
    Ok(Page::new(title, "")
        .body(html! { (grant_table(&here, &list.data, none)) (pager(&here, &list)) }))
}

/// For a dialog: the first few of the shares that end.
pub fn brief(list: &List<ResourceGrant>) -> Markup {
    html! { @if !list.data.is_empty() {
        ul.brief tabindex="0" aria-label="Shared with them" { @for grant in &list.data {
            li { (titled(grant.resource_name.as_ref().unwrap_or(&grant.resource), &grant.resource, None)) (muted(format::humanize(&grant.role))) }
        } }
    } }
}
