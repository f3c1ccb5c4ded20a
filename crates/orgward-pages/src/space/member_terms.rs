//! The dialogs that give a member a role for a while, and set when their membership ends.

use orgward_core::membership::Change;
use orgward_server::access::requirement::MembersUpdate;
use orgward_server::features::members::{self, Member, MemberPatch};

use super::{InSpace, durations};
use crate::components::prelude::*;

async fn member(here: &InSpace) -> Result<Member> {
    here.may::<MembersUpdate>()?;
    members::get(&here.auth, here.may()?, &here.item_id()).await
}

/// What ends, and when. Empty if nothing does.
pub fn note(member: &Member) -> Markup {
    html! {
        @if let Some((role, end)) = member.returns_to.as_ref().zip(member.expires_at).filter(|(_, end)| Some(*end) != member.leaves_at) {
            small { "Until " (format::moment(end)) ", then " (format::humanize(role)) }
        }
        @if let Some(end) = member.leaves_at { small { "Leaves on " (format::moment(end)) } }
    }
}

pub async fn timed_role_form(here: InSpace) -> Result<Panel> {
    let (member, allowed, top) =
        (member(&here).await?, here.allowed_changes().await?, here.rules()?.top_role());
    let lasting = member.returns_to.as_ref().unwrap_or(&member.role);
    let from = here.role_named(&member.role).ok_or_else(|| Error::not_found("member"))?;
    let mut roles = allowed.roles_for(|to| Change::SetRole { user: member.user_id, from, to });
    roles.retain(|role| role.name != *lasting && (role.id != top || here.space.org_id.is_some()));
    let Some(highest) = roles.first() else {
        return Ok(Panel::new("You can give them no other role", ""));
    };
    let role = Field::one_of("role", "Role", roles.iter().map(|role| Choice::role(role)))
        .with_value(&highest.name);
    let intro = format!("They get it at once, and then return to {}.", format::humanize(lasting));
    let form = Form::editing(member.version(), "Give role")
        .fields([role, durations::field(None).with_value("1h")]);
    Ok(Panel::new(format!("Give {} a role for a while", member.name()), intro).form(form))
}

pub async fn give_timed_role(here: InSpace) -> Result<Redirect> {
    let end = here.form.duration("duration").map(|duration| here.now().plus(duration));
    let patch = end.map(|end| MemberPatch {
        expires_at: Some(Some(end)),
        ..MemberPatch::to_role(here.form.get("role"))
    });
    change(&here, patch).await
}

pub async fn end_form(here: InSpace) -> Result<Panel> {
    let member = member(&here).await?;
    let (name, role) = (member.name(), format::humanize(&member.role));
    let panel = match &member.returns_to {
        Some(former) => Panel::new(
            format!("Until when is {name} {role}?"),
            format!(
                "They then return to {}. With no date, neither the role nor their membership ends.",
                format::humanize(former)
            ),
        ),
        None => Panel::new(
            format!("When does {name} leave?"),
            format!("They then lose their role in this {}, as if they were removed.", here.noun()),
        ),
    };
    Ok(panel.form(
        Form::editing(member.version(), "Save")
            .fields([Field::expiry(member.expires_at).optional_unlabelled()]),
    ))
}

pub async fn set_end(here: InSpace) -> Result<Redirect> {
    // The field shows a day, so saving it unchanged must not move an end to that day's start.
    let shown = member(&here).await.ok().and_then(|member| member.expires_at);
    let end = here.form.day("expires_at").map(|day| match shown {
        Some(end) if day.is_some_and(|day| day.start() == Day::of(end).start()) => Some(end),
        _ => day.map(Day::start),
    });
    change(&here, end.map(|end| MemberPatch { role: None, expires_at: Some(end) })).await
}

async fn change(here: &InSpace, patch: Result<MemberPatch>) -> Result<Redirect> {
    let member = members::change_role(&here.auth, &here.space_ref, &here.item_id(), patch).await?;
    let (name, role, until) =
        (member.name(), format::humanize(&member.role), durations::until(member.expires_at));
    let notice = match (&member.returns_to, member.expires_at) {
        (Some(former), _) if member.expires_at != member.leaves_at => {
            format!("{name} is {role}{until}, and then {}.", format::humanize(former))
        }
        (_, Some(_)) => format!("{name} is {role}{until}, and then leaves."),
        (_, None) => format!("{name} is {role}, with no end."),
    };
    // A caller who changed their own role may no longer be allowed to list the members.
    let next = match member.user_id == here.user.id {
        true => home_of(here.space.level, here.space.id),
        false => here.came_from(&here.href("members")),
    };
    Ok(Redirect::to(next).with_flash(notice))
}
