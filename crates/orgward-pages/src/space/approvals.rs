//! The inbox of approvals.

use orgward_server::features::approvals::{self, Approval, ApprovalStatus};
use orgward_server::message;

use super::InSpace;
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
    html! { bdi { (names.get(approval.requested_by)) } @if approval.requested_by_key.is_some() { ", by an API key" } }
}

pub async fn show(here: InSpace) -> Result<Page> {
    let wanted = Some(ApprovalStatus::Pending).filter(|_| here.query.get("show") != "all");
    let list = approvals::list(&here.auth, here.may()?, wanted, &here.query.paging()).await?;
    let names =
        here.names(list.data.iter().map(|approval| approval.requested_by).collect()).await?;
    let mut rows = Vec::new();
    for approval in &list.data {
        let decides = approvals::may_decide(&here.auth, &here.by, approval)?;
        let href = here.href(format_args!("approvals/{}", approval.id));
        rows.push([
            titled(&approval.operation, html! { (requester(&names, approval)) " · " (format::relative(approval.created_at, here.now())) }, Some(href.clone())),
            html! { (format::humanize(&approval.risk_tier)) },
            status(approval),
            html! { @if decides { a.button.small href=(href) { "Review" } } },
        ]);
    }
    let advice = format!(
        "When something in {} needs another person's approval, it shows here.",
        here.app().settings.app_name
    );
    Ok(Page::new("Approvals", "Requests that you may decide, and your own.").body(html! {
        (tabs(&here, "show", [("waiting", "Waiting"), ("all", "All")]))
        (table(["Request", "Risk", "Status", ""], rows, empty(Icon::Inbox, "Nothing is waiting", advice)))
        (pager(&here, &list))
    }))
}

pub async fn show_one(here: InSpace) -> Result<Page> {
    let approval = approvals::get(&here.auth, here.may()?, &here.item_id()).await?;
    let names = here.names(vec![approval.requested_by, approval.decided_by]).await?;
    let href = |act| here.href(format_args!("approvals/{}/{act}", approval.id));
    let page = Page::new(&*approval.operation, status(&approval))
        .back_link("Approvals", here.href("approvals"));
    let page = page.actions(html! {
        @if approvals::may_decide(&here.auth, &here.by, &approval)? {
            (dialog_button("button risky", href("reject"), "Reject")) (dialog_button("button primary", href("approve"), "Approve"))
        }
    });
    let details = approval.details.fields()?;
    let details = details.iter().map(|(name, value)| match value.as_str() {
        Some(text) => fact(name, text),
        None => fact(name, html! { code.bare { (value.to_string()) } }),
    });
    Ok(page.body(html! {
        (rows(html! {
            (fact("Risk", format::humanize(&approval.risk_tier)))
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

pub async fn form<const APPROVES: bool>(here: InSpace) -> Result<Panel> {
    let approval = approvals::get(&here.auth, here.may()?, &here.item_id()).await?;
    if !approvals::may_decide(&here.auth, &here.by, &approval)? {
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
    Ok(panel.form(form.fields([Field::text("comment", "Comment").optional()])))
}

pub async fn decide<const APPROVES: bool>(here: InSpace) -> Result<Redirect> {
    let (id, comment) =
        (here.item_id(), here.form.has("comment").then(|| here.form.parsed("comment")).transpose());
    let notice = if APPROVES { "Approved." } else { "Rejected." };
    approvals::decide(&here.auth, &here.space_ref, &id, APPROVES, comment).await?;
    Ok(here.redirect_with_flash("approvals", notice))
}
