//! The list of members, and changing a role.

use orgward_core::membership::Change;
use orgward_core::model::{Builtin, Level, Role};
use orgward_server::access::requirement::MembersUpdate;
use orgward_server::features::members::effects::{MemberChange, apply, preview};
use orgward_server::features::members::{self, AllowedChanges, Member, MemberFilter};
use orgward_server::features::plans::offers;
use orgward_server::message;

use super::effects::{self, UNCONFIRMED, Wording};
use super::{InSpace, durations, member_terms};
use crate::components::prelude::*;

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
        [identity(member.name(), detail, Some(href)), html! { (role_menu(&here, &allowed, member)) (member_terms::note(member)) }, muted(format::date(member.joined_at)), menu(member.name(), items)]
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
        (through_groups(&here))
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

fn through_groups(here: &InSpace) -> Markup {
    let count = here.by.space().group_roles.len();
    html! {
        @if count > 0 {
            (banner(Tone::Plain, html! { "The members of " a href=(here.href("groups")) { (format::count(count as i64, "group")) } " have a role here too." }))
        }
    }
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
                    (version_field(member.version()))
                    input type="hidden" name=(UNCONFIRMED) value="yes";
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
    let never_expires =
        here.space.org_id.is_none() && here.rules().is_ok_and(|rules| rules.top_role() == from.id);
    let may_remove = allowed.allows(Change::Remove { user, from });
    html! {
        @if super::settings::may_become_owner(here, allowed, member) {
            (dialog_button(class, here.href(format_args!("settings/transfer?user={}", format::segment(&member.email))), "Transfer ownership"))
        }
        @if user != here.user.id && !roles_for(here, allowed, member).is_empty() && !never_expires {
            (dialog_button(class, here.href(format_args!("members/{user}/timed-role")), "Give a role for a while"))
            @if member.expires_at.is_some() || here.holds(Builtin::MembersRemove) {
                (dialog_button(class, here.href(format_args!("members/{user}/end")), if member.expires_at.is_some() { "Change the end" } else { "Set an end" }))
            }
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
    if let Some(role) = roles.iter().find(|role| role.name == here.query.get("role")) {
        let change = MemberChange::SetRole { user: here.item_id(), role: role.name.clone() };
        return effects::dialog(&here, change, |wording| confirmation(wording, &role.name)).await;
    }
    let field =
        Field::one_of("role", "Role", roles.into_iter().map(Choice::role)).with_value(&member.role);
    let form =
        Form::editing(member.version(), "Change role").hidden(UNCONFIRMED, "yes").fields([field]);
    Ok(Panel::new(format!("Change the role of {}", member.name()), "").form(form))
}

fn confirmation(wording: Wording, role: &str) -> Panel {
    let (name, shown) = (wording.effects.member.name(), format::humanize(role));
    let panel = match wording.is_own {
        true if wording.could_take_back() => {
            Panel::new(format!("Change your own role to {shown}?"), "It takes effect at once.")
        }
        true => Panel::new(
            format!("Change your own role to {shown}?"),
            "You can't raise it again yourself.",
        ),
        false => {
            Panel::new(format!("Change the role of {name} to {shown}?"), "It takes effect at once.")
        }
    };
    let form = Form::editing(wording.effects.member.version(), "Change role");
    panel.body(wording.in_full()).form(form.hidden("role", role))
}

pub async fn change_role(here: InSpace) -> Result<View> {
    let role = here.form.get("role");
    let change = || MemberChange::SetRole { user: here.item_id(), role: role.to_owned() };
    // If the preview is refused, so is the change below, which the audit log then records.
    if here.form.has(UNCONFIRMED)
        && let Ok(foreseen) = preview(&here.auth, &here.space_ref, change()).await
        && !is_stale(&here.form, foreseen.member.version())
        && (!foreseen.stopped.is_empty() || foreseen.member.user_id == here.user.id)
    {
        return Ok(confirmation(Wording::of(&here, &foreseen), role).into());
    }
    let done = apply(&here.auth, &here.space_ref, change()).await?;
    let (wording, name, role) = (
        Wording::of(&here, &done),
        done.member.name(),
        format::humanize(role) + &durations::until(done.role_ends_at),
    );
    let outcome = match wording.kept() {
        Some(_) if wording.is_own => format!("Your own role here is {role} now."),
        Some(_) => format!("{name} has {role} as their own role here now."),
        None if wording.is_own => format!("You are now {role}."),
        None => format!("{name} is now {role}."),
    };
    // A caller who changed their own role may no longer be allowed to list the members.
    let next = match wording.is_own {
        true => home_of(here.space.level, here.space.id),
        false => here.came_from(&here.href("members")),
    };
    Ok(Redirect::to(next).with_flash(wording.notice(outcome)).into())
}
