//! The inbox of approvals.

use orgward_core::model::Level;
use orgward_server::features::approvals::{self, Approval, ApprovalStatus};
use orgward_server::features::spaces;
use orgward_server::message;
use orgward_server::paging::List;

use super::{InSpace, InTenant, access_requests};
use crate::components::prelude::*;

fn status(approval: &Approval) -> Markup {
    match approval.status {
        ApprovalStatus::Pending => badge(Tone::Warning, "Waiting"),
        ApprovalStatus::Approved => badge(Tone::Good, "Approved"),
        ApprovalStatus::Rejected => badge(Tone::Bad, "Rejected"),
        ApprovalStatus::Expired => badge(Tone::Plain, "Expired"),
    }
}

fn requester(names: &Names, approval: &Approval) -> Markup {
    html! { bdi { (approval.applicant_email.as_deref().unwrap_or(names.get(approval.requested_by))) } @if approval.requested_by_key.is_some() { ", by an API key" } }
}

/// The most approvals of its projects that an organization's pages list or count.
const FROM_PROJECTS: u16 = 50;

/// The space's own approvals, and those that wait in its projects. Someone who decides only in a
/// project gets none of the former.
async fn inbox(
    here: &InSpace,
    wanted: Option<ApprovalStatus>,
    paging: &Paging,
) -> Result<(Option<List<Approval>>, Vec<Approval>)> {
    let below = here.waiting_in_projects(FROM_PROJECTS).await?;
    let by = here.in_tenant().await?;
    if !below.is_empty() && !approvals::has_access(&here.auth, &by).await {
        return Ok((None, below));
    }
    Ok((Some(approvals::list(&here.auth, &by, wanted, paging).await?), below))
}

/// How many approvals are waiting, such as "3" or "50+".
pub async fn count_waiting(here: &InSpace) -> Result<String> {
    let (own, below) = inbox(here, Some(ApprovalStatus::Pending), &Paging::default()).await?;
    let (count, has_more) =
        own.map_or((0, false), |own| (own.data.len(), own.next_cursor.is_some()));
    let has_more = has_more || below.len() == usize::from(FROM_PROJECTS);
    Ok(format!("{}{}", count + below.len(), if has_more { "+" } else { "" }))
}

pub async fn show(here: InSpace) -> Result<Page> {
    let wanted = Some(ApprovalStatus::Pending).filter(|_| here.query.get("show") != "all");
    let (own, below) = inbox(&here, wanted, &here.query.paging()).await?;
    let listed = own.as_ref().map_or(&[][..], |own| &own.data);
    let requesters = listed.iter().chain(&below).map(|approval| approval.requested_by);
    let names = here.names(requesters.collect()).await?;
    let request = |approval: &Approval, href: &str| {
        let detail = html! { (requester(&names, approval)) " · " (format::relative(approval.created_at, here.now())) };
        titled(&approval.operation, detail, Some(href.to_owned()))
    };
    let (by, mut rows) = (here.in_tenant().await?, Vec::new());
    for approval in listed {
        let decides = approvals::may_decide(&here.auth, &by, approval).await?;
        let href = here.href(format_args!("approvals/{}", approval.id));
        rows.push([
            request(approval, &href),
            html! { (format::humanize(&approval.risk_tier)) },
            status(approval),
            html! { @if decides { a.button.small href=(href) { "Review" } } },
        ]);
    }
    let ids: Vec<_> = below.iter().map(|approval| approval.space_id).collect();
    let (projects, noun) =
        (spaces::listed_among(&here.auth, &ids).await?, format::noun(here.model(), Level::Project));
    let of_projects = below.iter().map(|approval| {
        let href =
            format!("{}/approvals/{}", home_of(Level::Project, approval.space_id), approval.id);
        let project = projects.iter().find(|project| project.id == approval.space_id);
        [
            request(approval, &href),
            html! { bdi { (project.map_or("", |project| &project.name)) } },
            html! { (format::humanize(&approval.risk_tier)) },
            html! { a.button.small href=(href) { "Review" } },
        ]
    });
    let advice = format!(
        "When something in {} needs another person's approval, it shows here.",
        here.product()
    );
    let none = match wanted {
        _ if !below.is_empty() => html! {},
        Some(_) => empty(Icon::Inbox, "Nothing is waiting", advice),
        None if here.has_projects() => empty(
            Icon::Inbox,
            "No requests here",
            format!("Each {noun} lists its own past requests."),
        ),
        None => empty(Icon::Inbox, "No requests here", advice),
    };
    Ok(Page::new("Approvals", "Requests that you may decide, and your own.").body(html! {
        (tabs(&here, "show", [("waiting", "Waiting"), ("all", "All")]))
        (table(["Request", "Risk", "Status", ""], rows, none))
        @if let Some(own) = &own { (pager(&here, own)) }
        @if !below.is_empty() {
            (section(format!("Waiting in {}", format::plural(&noun)), html! {}, html! {
                (table(["Request", &format::capital(&noun), "Risk", ""], of_projects, html! {}))
                @if below.len() == usize::from(FROM_PROJECTS) { p.hint { "More may show here as you decide these." } }
            }))
        }
    }))
}

pub async fn show_one(here: InTenant) -> Result<Page> {
    let approval = approvals::get(&here.auth, &here.by, &here.item_id()).await?;
    let names = here.frame.names(vec![approval.requested_by, approval.decided_by]).await?;
    let href = |act| here.href(format_args!("approvals/{}/{act}", approval.id));
    let page = Page::new(&*approval.operation, status(&approval));
    let page = match here.frame.has_approvals().await {
        true => page.back_link("Approvals", here.frame.href("approvals")),
        false => page,
    };
    let page = page.actions(html! {
        @if approvals::may_decide(&here.auth, &here.by, &approval).await? {
            (dialog_button("button risky", href("reject"), "Reject")) (dialog_button("button primary", href("approve"), "Approve"))
        }
    });
    let details = approval.details.fields()?;
    let details = details.iter().map(|(name, value)| match value.as_str() {
        Some(text) if approval.access_request.is_some() => fact(format::capital(name), text),
        Some(text) => fact(name, text),
        None => fact(name, html! { code.bare { (value.to_string()) } }),
    });
    Ok(page.body(html! {
        (rows(html! {
            @match &approval.access_request {
                Some(request) => (access_requests::facts(&here, request).await),
                None => (fact("Risk", format::humanize(&approval.risk_tier))),
            }
            (fact("Asked by", html! { (requester(&names, &approval)) small { (format::moment(approval.created_at)) } }))
            @match approval.decided_at {
                Some(time) => (fact("Decided by", html! { bdi { (names.get(approval.decided_by)) } small { (format::moment(time)) } })),
                None => (fact(if here.now() < approval.expires_at { "Expires" } else { "Expired" }, format::relative(approval.expires_at, here.now()))),
            }
            @if let Some(comment) = &approval.comment { (fact("Comment", &**comment)) }
        }))
        @if !approval.details.is_empty() { (section("Details", html! {}, rows(html! { @for detail in details { (detail) } }))) }
    }))
}

pub async fn form<const APPROVES: bool>(here: InTenant) -> Result<Panel> {
    let approval = approvals::get(&here.auth, &here.by, &here.item_id()).await?;
    if !approvals::may_decide(&here.auth, &here.by, &approval).await? {
        return Err(Error::forbidden(message!("approval-not-yours")));
    }
    let (verb, form) = if APPROVES {
        ("Approve", Form::new("Approve"))
    } else {
        ("Reject", Form::danger("Reject"))
    };
    let panel = Panel::new(
        format!("{verb} this request?"),
        html! { strong { (&*approval.operation) } ". The decision is final." },
    );
    let panel = match approval.access_request.as_ref().filter(|_| APPROVES) {
        Some(request) => panel.notice(access_requests::what_approving_does(request)),
        None => panel,
    };
    Ok(panel.form(form.fields([Field::text("comment", "Comment").optional()])))
}

pub async fn decide<const APPROVES: bool>(here: InTenant) -> Result<Redirect> {
    let (id, comment) =
        (here.item_id(), here.form.has("comment").then(|| here.form.parsed("comment")).transpose());
    let notice = if APPROVES { "Approved." } else { "Rejected." };
    approvals::decide(&here.auth, &here.space_ref, &id, APPROVES, comment).await?;
    // Someone who decides through a share alone may have no inbox once this request is out of it.
    let next = if here.has_role() {
        here.href("approvals")
    } else {
        here.href(format_args!("approvals/{}", format::segment(&id)))
    };
    Ok(Redirect::to(next).with_flash(notice))
}
