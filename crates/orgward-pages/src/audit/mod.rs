//! The audit log page: entries as sentences, filters, and each entry's before and after values.

mod exports;
pub mod review;
pub mod sentence;

use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_server::access::AuthContext;
use orgward_server::access::requirement::{AuditExport, AuditRead, OfTenant, Requirement};
use orgward_server::features::audit::mentions::{USER_FIELDS, user_in};
use orgward_server::features::audit::{self, AuditEntry, AuditFilter, LogAccess, mentions};
use orgward_server::http::Routes;
use orgward_server::message;
use serde_json::Value;

use super::account::security::device;
use super::components::prelude::*;

pub fn routes<H: Home>(routes: Routes, home: &str) -> Routes {
    routes
        .page(&format!("{home}/audit"), show::<H>)
        .page(&format!("{home}/audit/export"), exports::offer_exports::<H>)
        .page(&format!("{home}/audit/export/file"), exports::download::<H>)
        .button(&format!("{home}/audit/verify"), exports::verify::<H>)
}

async fn log_of<N: Requirement>(home: &impl Home) -> Result<LogAccess<N>> {
    LogAccess::of(&home.auth, home.space_ref()).await
}

async fn show<H: Home>(home: H) -> Result<Page> {
    let (log_access, filter) = (log_of(&home).await?, filter(&home.query));
    let listed = async { audit::list(&home.auth, log_access, filter?, &home.query.paging()).await };
    let (list, mistake) = match listed.await {
        Ok(list) => (Some(list), None),
        Err(error) if matches!(error.field.as_deref(), Some("since" | "until" | "q")) => {
            (None, Some(error))
        }
        Err(error) => return Err(error),
    };
    let space = home.space_ref().and_then(|space| parse_uuid(&space.name)).map(SpaceId);
    let is_whole = log_of::<OfTenant<AuditRead>>(&home).await.is_ok();
    let may_export = log_of::<AuditExport>(&home).await.is_ok();
    let intro = match space {
        Some(_) => "Every change made here, and every refused attempt.",
        None => "Accounts, sign-ins and system keys. Each team has a log of its own.",
    };
    let actions = html! {
        @if is_whole && space.is_some() { a.button href=(home.address_of("audit/review")) { "Access review" } }
        @if is_whole { (post_button(&home, "button", home.address_of("audit/verify"), "Verify now")) }
        @if may_export { (dialog_button("button", home.address_of("audit/export"), "Export")) }
    };
    let filters = home.query.with("cursor", "");
    let download = html! { @if may_export && !filters.encoded().is_empty() && list.as_ref().is_some_and(|list| !list.data.is_empty()) {
        p.pager { a href={ (home.address_of("audit/export/file")) "?" (filters.with("format", "csv").encoded()) } download { "Download these entries as CSV" } }
    } };
    let results = match &list {
        Some(list) => {
            html! { (entries(&home.auth, &log_of(&home).await?, &list.data, space).await?) (pager(&home, list)) (download) }
        }
        None => {
            let about_actor =
                mistake.as_ref().map(FormError::of).filter(|error| error.is_about("q"));
            let advice = about_actor
                .map_or(html! { "Correct the date above." }, |error| error.beside_field());
            empty(Icon::List, "No entries are shown", advice)
        }
    };
    let controls = filter_controls(&home, space, mistake.as_ref());
    Ok(Page::new("Audit log", intro).actions(actions).body(filtered(controls, results)))
}

fn filter(query: &Values) -> Result<AuditFilter> {
    let (since, until) = (query.day("since")?, query.day("until")?);
    if since.zip(until).is_some_and(|(since, until)| until < since) {
        return Err(Error::invalid("until", message!("page-days-reversed")));
    }
    Ok(AuditFilter {
        action: query.non_blank("action").map(str::to_owned),
        actor: None,
        q: query.non_blank("actor").map(str::to_owned),
        success: query.non_blank("outcome").map(|outcome| outcome != "refused"),
        since: since.map(Day::start),
        until: until.map(Day::end),
    })
}

fn filter_controls(me: &impl Home, space: Option<SpaceId>, mistake: Option<&Error>) -> Markup {
    let actions =
        Action::ALL.iter().filter(|action| sentence::can_be_in(**action, space.is_none()));
    let mut actions: Vec<_> =
        actions.map(|action| Choice::new(action.name(), me.model().action_name(*action))).collect();
    actions.sort_by(|one, other| one.label.cmp(&other.label));
    let day = |name, label| day_filter(name, label, me.query.get(name), mistake);
    html! {
        (search_filter(me, "actor", "By whom (name or email)"))
        (select_filter(me, "action", "All actions", actions))
        (select_filter(me, "outcome", "Any outcome", ["done", "refused"].map(Choice::named)))
        (day("since", "From")) (day("until", "To"))
    }
}

/// Renders audit entries. Each entry names the space where it happened, unless that is `space`.
pub async fn entries(
    auth: &AuthContext,
    log: &LogAccess<AuditRead>,
    entries: &[AuditEntry],
    space: Option<SpaceId>,
) -> Result<Markup> {
    if entries.is_empty() {
        return Ok(empty(Icon::List, "No entry matches", "Widen the filters."));
    }
    let mut spaces = mentions::spaces(auth, log, entries).await?;
    spaces.retain(|other| Some(other.id) != space);
    let names = Names::in_entries(auth, log, entries).await?;
    let (model, now) = (&*auth.app().model, auth.app().now());
    Ok(html! {
        div.folds.log { @for entry in entries {
            @let resolved = spaces.iter().find(|space| Some(space.id) == entry.space_id && entry.resource.id != Some(space.id.to_string()));
            @let subject = spaces.iter().find(|space| entry.resource.id == Some(space.id.to_string())).map(|space| &*space.name);
            details {
                summary {
                    (avatar(&sentence::name_of(&entry.actor.party)))
                    span.sentence {
                        (sentence::of(model, entry, subject, &names))
                        @if let Some(resolved) = resolved { " in " strong { bdi { (&*resolved.name) } } }
                        @if !entry.success { " " (badge(Tone::Bad, "Refused")) }
                        @if entry.actor.platform_admin { " " (badge(Tone::Warning, "Platform administrator")) }
                    }
                    (muted(format::relative(entry.created_at, now)))
                }
                (particulars(entry, &names))
            }
        } }
    })
}

fn shown(field: &str, value: &Value, names: &Names) -> Markup {
    match value {
        Value::Null => muted("None"),
        Value::Bool(is_so) => html! { (if *is_so { "Yes" } else { "No" }) },
        Value::Array(items) if items.is_empty() => muted("None"),
        Value::Array(items) => {
            html! { @for (at, item) in items.iter().enumerate() { @if at > 0 { ", " } (shown("", item, names)) } }
        }
        Value::String(_) if USER_FIELDS.contains(&field) => {
            html! { bdi { (names.get(user_in(value))) } }
        }
        Value::String(text) => text
            .parse()
            .ok()
            .filter(|_| field.ends_with("_at"))
            .map_or(html! { bdi { (text) } }, format::moment),
        other => html! { (other.to_string()) },
    }
}

fn particulars(entry: &AuditEntry, names: &Names) -> Markup {
    let (before, after) = (&entry.changes["before"], &entry.changes["after"]);
    let mut fields: Vec<_> = [before, after]
        .into_iter()
        .filter_map(Value::as_object)
        .flat_map(|side| side.keys())
        .collect();
    fields.sort_unstable();
    fields.dedup();
    let is_blank = |value: &Value| value.is_null() || value.as_array().is_some_and(Vec::is_empty);
    fields.retain(|field| !is_blank(&before[field]) || !is_blank(&after[field]));
    let others =
        entry.changes.as_object().into_iter().flatten().filter(|(name, value)| {
            !["before", "after"].contains(&name.as_str()) && !value.is_null()
        });
    let line = |name: &str, value: Markup| html! { dt { (name) } dd { (value) } };
    html! {
        div.particulars {
            @if let Some(error) = &entry.error_message { p.error { (format::with_code(error)) } }
            @if !fields.is_empty() {
                table.difference {
                    thead { tr { th scope="col" { "Field" } th scope="col" { "Before" } th scope="col" { "After" } } }
                    tbody { @for field in fields { tr {
                        th scope="row" { (format::humanize(field)) }
                        td { (shown(field, &before[field], names)) }
                        td { (shown(field, &after[field], names)) }
                    } } }
                }
            }
            dl {
                (line("When", format::moment(entry.created_at)))
                @if let Some(email) = &entry.actor.party.email { (line("By", html! { (email) })) }
                @if let Some(via) = &entry.actor.via { (line("Through", html! { (sentence::name_of(via)) })) }
                @if let Some(address) = &entry.ip_address {
                    (line("From", html! { (address) @if entry.user_agent.is_some() { ", " (device(entry.user_agent.as_deref())) } }))
                }
                @for (name, value) in others { (line(&format::humanize(name), shown(name, value, names))) }
                (line("Entry", html! { "No. " (entry.seq) ", " code.bare { (entry.action) } }))
            }
        }
    }
}
