//! The access review: who held which role on a given day.

use orgward_server::access::requirement::{AuditExport, OfTenant};
use orgward_server::download::Download;
use orgward_server::features::audit::{self, LogAccess};

use super::sentence::name_of;
use crate::components::prelude::*;
use crate::space::InSpace;

pub async fn show(here: InSpace) -> Result<Page> {
    let log = LogAccess::from(here.may()?);
    let at = audit::review_time(&here.auth, here.query.non_blank("at"))?;
    let list = audit::review(&here.auth, log, at, &here.query.paging()).await?;
    let rows = list.data.iter().map(|holding| {
        let (user, is_invited) = (&holding.user, holding.event == Action::MembershipAccepted.name());
        [
            identity(&name_of(user), user.email.as_deref().filter(|_| user.name.is_some()).unwrap_or_default(), None),
            html! { bdi { (holding.space.name.as_deref().unwrap_or_default()) } },
            html! { (format::humanize(&holding.role)) @if let Some(group) = &holding.group { small { "In the group " bdi { (group) } } } },
            html! { bdi { (name_of(&holding.granted_by)) } small { @if is_invited { "By invitation, " } (format::date(holding.granted_at)) } },
        ]
    });
    let day = at.format("%Y-%m-%d");
    let none = empty(Icon::People, "Nobody had a role then", "Choose a later day.");
    let results = html! {
        @if here.may::<OfTenant<AuditExport>>().is_ok() && !list.data.is_empty() {
            p.download { a.button href={ (here.href("audit/review/file")) "?at=" (day) } download { "Download as CSV" } }
        }
        (table(["Person", "Where", "Role", "Granted by"], rows, none))
        (pager(&here, &list))
    };
    let filters = html! { label { "At the end of" input type="date" name="at" value=(day) max=(here.now().format("%Y-%m-%d")); } };
    let intro =
        "Who held which role, and who granted it, as the audit log tells it. Days are in UTC.";
    Ok(Page::new("Access review", intro)
        .back_link("Audit log", here.href("audit"))
        .body(filtered(filters, results)))
}

pub async fn download(here: InSpace) -> Result<Download> {
    let log = LogAccess::from(here.may()?);
    audit::review_as_csv(
        &here.auth,
        log,
        audit::review_time(&here.auth, here.query.non_blank("at"))?,
    )
    .await
}
