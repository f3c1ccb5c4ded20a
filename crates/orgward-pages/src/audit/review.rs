//! The access review: who held which role on a given day.

use orgward_core::time::Timestamp;
use orgward_server::access::requirement::{AuditExport, OfTenant};
use orgward_server::download::Download;
use orgward_server::features::audit::{self, LogAccess};

use super::sentence::name_of;
use crate::components::prelude::*;
use crate::space::InSpace;

const LABEL: &str = "At the end of";

/// The last moment of the chosen day. A link may also give an exact time.
fn chosen_time(here: &InSpace) -> Result<Timestamp> {
    if let Ok(exact) = here.query.get("at").parse() {
        return Ok(exact);
    }
    let end = here.query.day("at")?.map(Day::end);
    Ok(end.map_or(here.now(), |end| Timestamp::from_micros(end.micros() - 1)))
}

pub async fn show(here: InSpace) -> Result<Page> {
    let log = LogAccess::from(here.may()?);
    let intro = "Who held which role, and who granted it, as the audit log tells it.";
    let page = Page::new("Access review", intro).back_link("Audit log", here.href("audit"));
    let at = match chosen_time(&here) {
        Ok(at) => at,
        Err(mistake) => {
            let filter = day_filter("at", LABEL, here.query.get("at"), Some(&mistake));
            let none = empty(Icon::People, "No roles are shown", "Correct the date above.");
            return Ok(page.body(filtered(filter, none)));
        }
    };
    let list = audit::review(&here.auth, log, at, &here.query.paging()).await?;
    let rows = list.data.iter().map(|holding| {
        let (user, is_invited) = (&holding.user, holding.event == Action::MembershipAccepted.name());
        [
            identity(&name_of(user), user.email.as_deref().filter(|_| user.name.is_some()).unwrap_or_default(), None),
            html! { bdi { (holding.space.name.as_deref().unwrap_or_default()) } @if let Some(resource) = &holding.resource { small { code.bare { (resource) } } } },
            html! { (format::humanize(&holding.role)) @if let Some(end) = holding.expires_at { small { "Until " (format::moment(end)) } } @if let Some(group) = &holding.group { small { "In the group " bdi { (format::group(group, holding.group_source)) } } } },
            html! { bdi { (name_of(&holding.granted_by)) } small { @if is_invited { "By invitation, " } (format::date(holding.granted_at)) } },
        ]
    });
    let day = Day::of(at).to_string();
    let none = empty(Icon::People, "Nobody had a role then", "Choose a later day.");
    let results = html! {
        @if here.may::<OfTenant<AuditExport>>().is_ok() && !list.data.is_empty() {
            p.download { a.button href={ (here.href("audit/review/file")) "?at=" (day) } download { "Download as CSV" } }
        }
        (table(["Person", "Where", "Role", "Granted by"], rows, none))
        (pager(&here, &list))
    };
    Ok(page.body(filtered(day_filter("at", LABEL, &day, None), results)))
}

pub async fn download(here: InSpace) -> Result<Download> {
    let log = LogAccess::from(here.may()?);
    audit::review_as_csv(&here.auth, log, chosen_time(&here)?).await
}
