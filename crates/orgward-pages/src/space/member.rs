//! The page of one member: what they can do in the space, and why.

use orgward_core::decide::Via;
use orgward_core::model::{Builtin, Level, PermissionId};
use orgward_server::features::checks::{self, MemberPermissions};
use orgward_server::features::{delegations, members as membership, users};
use orgward_server::fields::Status;

use super::{InSpace, member_terms, members, roles, shares};
use crate::components::prelude::*;

pub async fn show(here: InSpace) -> Result<Page> {
    let (model, auth) = (here.model(), &here.auth);
    let held = checks::permissions_of(auth, here.may()?, &here.item_id()).await?;
    let found = users::known_in(auth, &here.by, &[held.user_id]).await?.pop();
    let user = found.ok_or_else(|| Error::not_found("member"))?;
    let direct = match here.may() {
        Ok(by) if here.rules()?.direct_members => {
            membership::get(auth, by, &here.item_id()).await.ok()
        }
        _ => None,
    };
    let allowed = here.allowed_changes().await?;
    let tiers = delegated_tiers(&here, &held).await?;
    let mut permissions: Vec<_> = roles::shown_permissions(&here)
        .into_iter()
        .map(|id| (verdict(&here, &held, id, &tiers), id))
        .collect();
    permissions.sort_by_key(|((answer, _), _)| *answer);
    let sought = here.query.get("q").trim().to_lowercase();
    permissions.retain(|(_, id)| {
        format!("{} {}", model.permission(*id).name, roles::describe(&here, *id))
            .to_lowercase()
            .contains(&sought)
    });
    let answers = permissions
        .into_iter()
        .map(|((answer, why), id)| [roles::permission(&here, id), answer.badge(), muted(why)]);
    let page = Page::new(user.name(), html! { @if user.display_name.is_some() { (&*user.email) } });
    let page = if here.holds(Builtin::MembersRead) {
        page.back_link("Members", here.href("members"))
    } else {
        page
    };
    let page = page.actions(html! { @if let Some(member) = &direct { (members::actions(&here, &allowed, member, "button")) } });
    Ok(page.body(html! {
        @if user.status == Status::Suspended {
            (banner(Tone::Warning, html! {
                "Suspended: this account can't sign in or do anything. No member can lift that. Contact " (here.product()) "'s support."
            }))
        }
        (rows(html! {
            @for source in &held.sources {
                @match (source.via, &direct) {
                    (Via::Direct, Some(member)) => (fact("Role", html! { (members::role_menu(&here, &allowed, member)) (member_terms::note(member)) })),
                    (Via::Direct, None) => (fact("Role", format::humanize(&source.role))),
                    _ if let Some(group) = &source.group => (fact(html! { "Through the group " bdi { (format::held_group(group)) } }, format::humanize(&source.role))),
                    _ => (fact(format!("Through the {}", format::noun(model, Level::Org)), format::humanize(&source.role))),
                }
            }
            @if let Some(member) = &direct { (fact("Joined", format::date(member.joined_at))) }
            @if !tiers.is_empty() { (fact("Decides approvals of", tiers.join(", "))) }
        }))
        (shares::section_of(&here, &format!("user:{}", user.id), "Shared with them").await?)
        (section("What they can do, and why", html! {}, filtered(
            search_filter(&here, "q", "Find a permission"),
            table(["Permission", "Allowed", "Why"], answers, empty(Icon::Shield, "No permission matches", "Try another word.")),
        )))
    }))
}

async fn delegated_tiers(here: &InSpace, held: &MemberPermissions<'_>) -> Result<Vec<String>> {
    let tiers = delegations::tiers_of(&here.auth, &here.by, held.user_id).await?;
    Ok(tiers.into_iter().map(|tier| format!("{tier} risk")).collect())
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Answer {
    Yes,
    Own,
    Partly,
    No,
}

impl Answer {
    fn badge(self) -> Markup {
        match self {
            Answer::Yes => badge(Tone::Good, "Yes"),
            Answer::Own => badge(Tone::Warning, "Their own"),
            Answer::Partly => badge(Tone::Warning, "In part"),
            Answer::No => badge(Tone::Plain, "No"),
        }
    }
}

fn verdict(
    here: &InSpace,
    held: &MemberPermissions,
    id: PermissionId,
    tiers: &[String],
) -> (Answer, String) {
    let (model, name) = (here.model(), &here.model().permission(id).name.as_str());
    let giving = held
        .sources
        .iter()
        .filter(|source| source.permissions.contains(name) || source.own.contains(name));
    let giving: Vec<_> = giving
        .map(|source| match source.via {
            Via::Org => format!(
                "{}, through their role in the {}",
                format::humanize(&source.role),
                format::noun(model, Level::Org)
            ),
            _ if let Some(group) = &source.group => {
                format!(
                    "{}, through the group {}",
                    format::humanize(&source.role),
                    format::held_group(group)
                )
            }
            _ => format!("{} here", format::humanize(&source.role)),
        })
        .collect();
    match (held.permissions.contains(name), held.own.contains(name), giving.is_empty()) {
        (true, _, true) => (Answer::Yes, "As a platform administrator".to_owned()),
        (true, ..) => (Answer::Yes, format!("As {}", giving.join("; as "))),
        (_, true, _) => (Answer::Own, format!("As {}, for what they own", giving.join("; as "))),
        (_, _, false) if here.by.space().is_suspended() => {
            (Answer::No, format!("The {} is suspended", here.noun()))
        }
        (_, _, false) => (
            Answer::No,
            "Their role has it, but their account is suspended or lacks two-step sign-in"
                .to_owned(),
        ),
        _ if id == Builtin::ApprovalsDecide.id() && !tiers.is_empty() => {
            (Answer::Partly, format!("By delegation, for {}", tiers.join(", ")))
        }
        _ => match here.roles.at_level(here.space.level).find(|role| role.permissions.contains(id))
        {
            Some(role) => {
                (Answer::No, format!("The lowest role with it is {}", format::humanize(&role.name)))
            }
            None => (Answer::No, "No role here has it".to_owned()),
        },
    }
}
