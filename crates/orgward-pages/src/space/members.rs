//! The list of members, changing a role, and removal.

use orgward_core::ids::UserId;
use orgward_core::membership::Change;
use orgward_core::model::{Builtin, Level, Role};
use orgward_server::access::SpaceRef;
use orgward_server::access::requirement::{KeysRead, MembersRemove, MembersUpdate};
use orgward_server::features::keys;
use orgward_server::features::keys::ApiKey;
use orgward_server::features::members::{self, AllowedChanges, Member, MemberFilter};
use orgward_server::features::plans::offers;
use orgward_server::message;

use super::InSpace;
use crate::components::prelude::*;

const KEYS_SHOWN: usize = 50;

pub async fn show(here: InSpace) -> Result<Page> {
    let [q, role] = ["q", "role"].map(|name| here.query.non_blank(name).map(str::to_owned));
    let is_filtered = q.is_some() || role.is_some();
    let list =
        members::list(&here.auth, here.may()?, MemberFilter { q, role }, &here.query.paging())
            .await?;
    let allowed = here.allowed_changes().await?;
    let accounts =
        here.names(list.data.iter().map(|member| Some(member.user_id)).collect()).await?;
    let rows = list.data.iter().map(|member| {
        let detail = html! { @if member.display_name.is_some() { (&*member.email) } (accounts.mark_if_suspended(member.user_id)) @if member.user_id == here.user.id { " " (badge(Tone::Plain, "You")) } };
        let href = here.href(format_args!("members/{}", member.user_id));
        let items = html! { a href=(href) { "See their access" } (actions(&here, &allowed, member, "")) };
        [identity(member.name(), detail, Some(href)), role_menu(&here, &allowed, member), muted(format::date(member.joined_at)), menu(member.name(), items)]
    });
    let none = match is_filtered {
        true => empty(Icon::People, "Nobody matches", "Try another part of a name or an address."),
        false => empty(
            Icon::People,
            "Nobody has a role of their own here",
            if here.holds(Builtin::MembersInvite) {
                "Invite someone to give them one."
            } else {
                ""
            },
        ),
    };
    let roles: Vec<_> =
        here.roles.at_level(here.space.level).map(|role| Choice::named(&role.name)).collect();
    let filters = html! { (search_filter(&here, "q", "Search by name or email")) (select_filter(&here, "role", "All roles", roles.into_iter().rev())) };
    let page = Page::new("Members", headcount(&here).await?).actions(
        html! { (super::import::buttons(&here)?) (super::invitations::invite_button(&here)?) },
    );
    Ok(page.body(html! {
        (through_the_org(&here))
        (filtered(filters, html! { (table(["Member", "Role", "Joined", ""], rows, none)) (pager(&here, &list)) }))
    }))
}

async fn headcount(here: &InSpace) -> Result<Markup> {
    if !here.rules()?.direct_members {
        return Ok(html! { "Everyone with a role in " (here.name()) "." });
    }
    let count = members::count(&here.auth, here.may()?).await?;
    Ok(
        html! { (format::count(count, "member")) "." @if let Some(seats) = seats(here).await? { " " (seats) } },
    )
}

/// How many of the plan's seats are used. Shown only to those who add members or read billing.
pub async fn seats(here: &InSpace) -> Result<Option<Markup>> {
    let plan = here.by.space().plan(here.model());
    let is_concerned = [Builtin::MembersInvite, Builtin::MembersAdd, Builtin::BillingRead]
        .into_iter()
        .any(|permission| here.holds(permission));
    let Some((plan, seats)) =
        plan.and_then(|plan| Some((plan, plan.seats?))).filter(|_| is_concerned)
    else {
        return Ok(None);
    };
    let used = members::count_seats(&here.auth, &here.by).await?;
    let offers = offers::list(here.model(), here.by.space());
    let has_choice = here.holds(Builtin::BillingManage)
        && offers.iter().any(|offer| offer.seats.is_none_or(|more| more > seats));
    let upgrade = plan.checkout_url.clone().or(has_choice.then(|| here.href("plan")));
    Ok(Some(html! {
        (format::number(used)) " of " (format::count(seats.into(), "seat")) " used, counting invitations."
        @if let Some(url) = upgrade.filter(|_| used >= seats.into()) { " " a href=(url) { "Upgrade for more" } }
    }))
}

fn through_the_org(here: &InSpace) -> Markup {
    let model = here.model();
    let reaching: Vec<_> = here
        .roles
        .at_level(Level::Org)
        .filter(|role| role.in_projects.is_some())
        .map(|role| format::humanize(&role.name))
        .collect();
    let Some(org) = here.space.org_id.filter(|_| !reaching.is_empty()) else { return html! {} };
    let (org_noun, is_direct) =
        (format::noun(model, Level::Org), here.rules().is_ok_and(|rules| rules.direct_members));
    banner(
        Tone::Plain,
        html! {
            @if is_direct { "These roles in the " (org_noun) " bring access here too: " (reaching.join(", ")) ". " } @else { "Roles here come from the " (org_noun) ". " }
            a href=(home_of(Level::Org, org)) { "Go to the " (org_noun) }
        },
    )
}

/// The roles that the caller may give a member, including the current role. Empty if there is no
/// other role to give.
fn roles_for<'a>(
    here: &'a InSpace,
    allowed: &AllowedChanges<'a>,
    member: &Member,
) -> Vec<&'a Role> {
    let Some(from) = here.role_named(&member.role).filter(|_| here.holds(Builtin::MembersUpdate))
    else {
        return Vec::new();
    };
    let roles = allowed.roles_for(|to| Change::SetRole { user: member.user_id, from, to });
    if roles.iter().any(|role| *role != from) { roles } else { Vec::new() }
}

pub fn role_menu(here: &InSpace, allowed: &AllowedChanges, member: &Member) -> Markup {
    let (roles, present) = (roles_for(here, allowed, member), format::humanize(&member.role));
    let action = here.href(format_args!("members/{}/role", member.user_id));
    // Ask for confirmation first if the caller might be unable to undo the change.
    let is_weighty = |role: &Role| {
        member.user_id == here.user.id
            || here.rules().is_ok_and(|rules| rules.top_role() == role.id)
    };
    html! {
        @if roles.is_empty() { span.fixed-role { (present) } } @else {
            details.menu {
                summary.button.quiet aria-label={ (present) ": change the role of " (member.name()) } { (present) (Icon::Down) }
                form.popup.wide method="post" action=(action) data-dialog {
                    (here.csrf_field())
                    @for role in roles {
                        @let text = html! { span { (format::humanize(&role.name)) @if let Some(about) = &role.description { small { (about) } } } };
                        @if role.name == member.role {
                            div aria-current="true" { (text) (Icon::Check) }
                        } @else if is_weighty(role) {
                            (dialog_button("", format!("{action}?role={}", format::segment(&role.name)), text))
                        } @else {
                            button name="role" value=(role.name) { (text) }
                        }
                    }
                }
            }
        }
    }
}

/// Links to the actions that the caller may take on a member, other than changing their role.
pub fn actions(here: &InSpace, allowed: &AllowedChanges, member: &Member, class: &str) -> Markup {
    let Some(from) = here.role_named(&member.role) else { return html! {} };
    let (user, risky) = (member.user_id, format!("{class} risky"));
    let may_remove = allowed.allows(Change::Remove { user, from });
    html! {
        @if super::settings::may_become_owner(here, allowed, member) {
            (dialog_button(class, here.href(format_args!("settings/transfer?user={}", format::segment(&member.email))), "Transfer ownership"))
        }
        @if may_remove && user == here.user.id {
            (dialog_button(&risky, here.href("settings/leave"), "Leave"))
        } @else if may_remove && here.holds(Builtin::MembersRemove) {
            (dialog_button(&risky, here.href(format_args!("members/{user}/remove")), "Remove"))
        }
    }
}

pub async fn role_form(here: InSpace) -> Result<Panel> {
    here.may::<MembersUpdate>()?;
    let member = members::get(&here.auth, here.may()?, &here.item_id()).await?;
    let roles = roles_for(&here, &here.allowed_changes().await?, &member);
    if roles.is_empty() {
        return Err(Error::new(Code::RoleOutOfReach, message!("no-other-role-to-give")));
    }
    let field = Field::one_of("role", "Role", roles.into_iter().map(Choice::role))
        .with_value(here.query.non_blank("role").unwrap_or(&member.role));
    let has_other_roles =
        here.self_access()?.grants(here.model(), here.by.space()).roles().count() > 1;
    let panel = match member.user_id == here.user.id {
        true if has_other_roles => Panel::new(
            "Change your own role?",
            "You keep the roles that you hold here in other ways.",
        ),
        true => Panel::new("Change your own role?", "You can't raise it again yourself."),
        false => {
            Panel::new(format!("Change the role of {}?", member.name()), "It takes effect at once.")
        }
    };
    Ok(panel.form(Form::new("Change role").fields([field])))
}

pub async fn change_role(here: InSpace) -> Result<Redirect> {
    let (user, role) = (here.item_id(), here.form.get("role").to_owned());
    let member = members::change_role(&here.auth, &here.space_ref, &user, Ok(role)).await?;
    let notice = format!("{} is now {}.", member.name(), format::humanize(&member.role));
    // A caller who changed their own role may no longer be allowed to list the members.
    let next = if member.user_id == here.user.id {
        home_of(here.space.level, here.space.id)
    } else {
        here.came_from(&here.href("members"))
    };
    Ok(Redirect::to(next).with_flash(notice))
}

/// Lists the API keys that a departing member created, and offers a checkbox to revoke them.
pub async fn keys_of(here: &InSpace, user: UserId) -> Result<(Markup, Option<Field>)> {
    let (maker, legend) = match user == here.user.id {
        true => ("you", "Your API keys"),
        false => ("this member", "Their API keys"),
    };
    let offer = here.holds(Builtin::KeysManage).then(|| {
        let choice = Choice {
            detail: Some("Whatever uses them stops working at once.".to_owned()),
            ..Choice::new("yes", "Revoke these keys too")
        };
        Field::some_of("revoke_keys", legend, [choice])
    });
    let Ok(by) = here.may() else {
        return Ok((
            banner(Tone::Plain, format!("Any API keys made by {maker} go on working.")),
            offer,
        ));
    };
    let keys = keys::made_by(&here.auth, by, user).await?;
    let mut shown = Vec::new();
    for key in keys.iter().take(KEYS_SHOWN) {
        let project = SpaceRef::of(Level::Project, key.space_id);
        if key.space_id == here.space.id || here.auth.may::<KeysRead>(&project).await.is_ok() {
            shown.push(key);
        }
    }
    let runs_gateway =
        |key: &&ApiKey| here.model().expand(&key.scopes).contains(Builtin::GatewayRun.id());
    let gateways = keys.iter().filter(runs_gateway).count() as i64;
    let others = keys.len() as i64 - gateways;
    let list = html! {
        @if !keys.is_empty() {
            @if others > 0 { (banner(Tone::Warning, format!("{} made by {maker} will go on working, unless revoked.", format::count(others, "API key")))) }
            @if gateways > 0 { (banner(Tone::Warning, format!("{} made by {maker} will no longer run a gateway. To avoid an outage, have another admin rotate each first.", format::count(gateways, "gateway key")))) }
            @if !shown.is_empty() { ul.brief { @for key in shown { li { (titled(&key.name, key.hint.as_deref().unwrap_or("Imported"), None)) (super::keys::last_use(here, key.last_used_at)) } } } }
        }
    };
    Ok((list, offer.filter(|_| !keys.is_empty())))
}

pub async fn remove_form(here: InSpace) -> Result<Panel> {
    here.may::<MembersRemove>()?;
    let member = members::get(&here.auth, here.may()?, &here.item_id()).await?;
    let (keys, offer) = keys_of(&here, member.user_id).await?;
    let intro = html! {
        "They lose their access to " (here.name()) @if here.has_projects() { " and all that is in it" } " at once. The invitations that they sent are revoked."
    };
    Ok(Panel::new(format!("Remove {}?", member.name()), intro)
        .body(keys)
        .form(Form::danger("Remove").fields(offer)))
}

pub async fn remove(here: InSpace) -> Result<Redirect> {
    let (user, revoke_keys) = (here.item_id(), here.form.has("revoke_keys"));
    members::remove(&here.auth, &here.space_ref, &user, Ok(revoke_keys)).await?;
    Ok(here.redirect_with_flash(
        "members",
        if revoke_keys {
            "The member is removed, and their keys are revoked."
        } else {
            "The member is removed."
        },
    ))
}
