//! A space's settings, and transferring or deleting the space.

use orgward_core::ids::UserId;
use orgward_core::membership::Change;
use orgward_core::model::{Builtin, Level};
use orgward_server::access::requirement::{OfTenant, SpaceDelete, SpaceTransfer, SpaceUpdate};
use orgward_server::features::members::effects::{MemberChange, apply, preview};
use orgward_server::features::members::{AllowedChanges, Member, Transfer};
use orgward_server::features::spaces;
use serde_json::Value;

use super::area::{as_user_field_error, member_field};
use super::effects::Wording;
use super::{InSpace, mail};
use crate::components::prelude::*;

pub async fn show(here: InSpace) -> Result<Page> {
    let (space, noun, rules) = (&here.space, here.noun(), here.rules()?);
    let edit = |page, label| html! { @if here.holds(Builtin::SpaceUpdate) { (dialog_button("button", here.href(page), label)) } };
    let risk = |name: &str, about: &str, page| {
        row(name, muted(about), dialog_button("button risky", here.href(page), name))
    };
    let danger = html! {
        @if here.holds(Builtin::SpaceTransfer) && rules.direct_members && hands_over(&here).await? {
            (risk("Transfer ownership", "Make another member the owner, and step down.", "settings/transfer"))
        }
        @if rules.self_remove && here.self_access()?.role_in(space.id).is_some() {
            (risk(&format!("Leave {noun}"), "Give up your own role here.", "settings/leave"))
        }
        @if here.holds(Builtin::SpaceDelete) { (risk(&format!("Delete {noun}"), "With its members, keys and secrets.", "settings/delete")) }
    };
    Ok(Page::new("Settings", html! { "How " (here.name()) " is set up." }).body(html! {
        (rows(html! {
            (row("Name", here.name(), edit("settings/name", "Rename")))
            (fact("ID", copyable("the ID", &space.external_id)))
            @if let Some(role) = here.own_role()?.filter(|role| rules.direct_members && role.id != rules.top_role()) {
                (row("Your role", format::humanize(&role.name), dialog_button("button", here.href("request-access"), "Ask for another")))
            }
            @if space.org_id.is_none() {
                (row(
                    "Two-step sign-in",
                    if space.require_totp { badge(Tone::Good, "Required") } else { muted("Each member decides for themselves.") },
                    edit("settings/totp", if space.require_totp { "Make optional" } else { "Require" }),
                ))
            }
            @if space.org_id.is_none() && here.model().has_resources() {
                (row(
                    "Public sharing",
                    if space.public_sharing { muted("Things can be shared with anyone, signed in or not.") } else { badge(Tone::Good, "Off") },
                    edit("settings/public-sharing", if space.public_sharing { "Turn off" } else { "Turn on" }),
                ))
            }
            (fact("Created", format::date(space.created_at)))
        }))
        (super::sign_in_rules::summary(&here).await?)
        (mail::summary(&here).await?)
        @if !danger.0.is_empty() { (section("Danger zone", html! {}, rows(danger))) }
    }))
}

async fn update(here: &InSpace, patch: Value) -> Result<Redirect> {
    spaces::update(&here.auth, &here.space_ref, input(patch)).await?;
    Ok(here.redirect_with_flash("settings", "Saved."))
}

pub async fn name_form(here: InSpace) -> Result<Panel> {
    here.may::<SpaceUpdate>()?;
    let form = Form::editing(here.space.version(), "Save")
        .fields([Field::text("name", "Name").with_value(&*here.space.name)]);
    Ok(Panel::new(format!("Rename the {}", here.noun()), "").form(form))
}

pub async fn rename(here: InSpace) -> Result<Redirect> {
    update(&here, json!({"name": here.form.get("name")})).await
}

pub async fn totp_form(here: InSpace) -> Result<Panel> {
    here.may::<OfTenant<SpaceUpdate>>()?;
    Ok(match here.space.require_totp {
        true => {
            Panel::new("Make two-step sign-in optional?", "Members can then work here without it.")
                .form(Form::danger("Make optional"))
        }
        false => Panel::new(
            "Require two-step sign-in?",
            "Members who haven't set it up can do nothing here until they do.",
        )
        .form(Form::new("Require").hidden("require", "yes")),
    })
}

pub async fn require_totp(here: InSpace) -> Result<Redirect> {
    here.may::<OfTenant<orgward_server::access::requirement::CanView>>()?;
    update(&here, json!({"require_totp": here.form.has("require")})).await
}

pub async fn public_sharing_form(here: InSpace) -> Result<Panel> {
    here.may::<OfTenant<SpaceUpdate>>()?;
    Ok(match here.space.public_sharing {
        true => Panel::new(
            "Turn off public sharing?",
            "What is shared with anyone closes at once, and nothing more can be shared so.",
        )
        .form(Form::new("Turn off")),
        false => Panel::new(
            "Turn on public sharing?",
            "Whatever was shared with anyone before it was turned off opens again, at once.",
        )
        .form(Form::danger("Turn on").hidden("allow", "yes")),
    })
}

pub async fn set_public_sharing(here: InSpace) -> Result<Redirect> {
    here.may::<OfTenant<orgward_server::access::requirement::CanView>>()?;
    update(&here, json!({"public_sharing": here.form.has("allow")})).await
}

fn transfer_to<'r>(
    here: &InSpace,
    new_owner: UserId,
    from: &'r orgward_core::model::Role,
) -> Change<'r> {
    Change::Transfer { owner: here.user.id, new_owner, from }
}

/// Whether the caller may transfer ownership to a member of at least one role.
async fn hands_over(here: &InSpace) -> Result<bool> {
    let is_owner = here.is_admin() || here.is_owner()?;
    Ok(is_owner
        && !here
            .allowed_changes()
            .await?
            .roles_for(|from| transfer_to(here, UserId(uuid::Uuid::nil()), from))
            .is_empty())
}

pub fn may_become_owner(here: &InSpace, allowed: &AllowedChanges, member: &Member) -> bool {
    let is_owner = here.is_admin() || here.is_owner().unwrap_or(false);
    let is_allowed = here
        .role_named(&member.role)
        .is_some_and(|from| allowed.allows(transfer_to(here, member.user_id, from)));
    here.holds(Builtin::SpaceTransfer) && is_owner && is_allowed
}

pub async fn transfer_form(here: InSpace) -> Result<Panel> {
    here.may::<SpaceTransfer>()?;
    let (allowed, members) = (here.allowed_changes().await?, here.some_members().await?);
    let [top, next] = [here.model().role(here.rules()?.top_role()), allowed.role_after_transfer()]
        .map(|role| format::humanize(&role.name));
    let heirs: Vec<_> =
        members.iter().filter(|member| may_become_owner(&here, &allowed, member)).collect();
    let new_owner =
        member_field("New owner", heirs.iter().copied()).with_value(here.query.get("user"));
    let is_owner = here.is_owner()?;
    let owner = if is_owner { "you become" } else { "the current one becomes" };
    let owners = members.iter().filter(|member| format::humanize(&member.role) == top);
    let from = Field::text("from", "Owner who steps down")
        .placeholder("Their email, if there are several")
        .optional()
        .suggesting(owners.map(|member| Choice::new(&*member.email, member.name())));
    // What follows for the owner who steps down is the same whoever takes over.
    let mut foreseen = None;
    if let Some(heir) = here.query.non_blank("user").or(heirs.first().map(|heir| &*heir.email)) {
        let change = MemberChange::Transfer(Transfer { user: heir.to_owned(), from: None });
        foreseen = preview(&here.auth, &here.space_ref, change).await.ok();
    }
    let wording = foreseen.as_ref().map(|effects| Wording::of(&here, effects));
    let intro = html! {
        "They become " (top) ", and " (owner) " " (next) "."
        @if wording.is_some_and(|wording| wording.is_own && !wording.could_take_back()) { " You can't take it back yourself." }
    };
    let body = wording.map(|wording| html! {
        @if !wording.is_own && !wording.in_full().0.is_empty() { p { "For " bdi { (wording.effects.member.name()) } ", who steps down:" } }
        (wording.in_full())
    });
    Ok(Panel::new("Transfer ownership?", intro).body(body.unwrap_or_default()).form(
        Form::danger("Transfer ownership").fields([new_owner]).fields((!is_owner).then_some(from)),
    ))
}

pub async fn transfer(here: InSpace) -> Result<Redirect> {
    let (user, from) =
        (here.form.get("user").trim().to_owned(), here.form.non_blank("from").map(str::to_owned));
    let change = MemberChange::Transfer(Transfer { user, from });
    let done = apply(&here.auth, &here.space_ref, change).await.map_err(as_user_field_error)?;
    let (wording, heir) =
        (Wording::of(&here, &done), done.new_owner.as_ref().map_or("", Member::name));
    let outcome = match wording.is_own {
        true => format!("{heir} is the owner now."),
        false => format!("{heir} is the owner now, and {} has stepped down.", done.member.name()),
    };
    Ok(here.redirect_with_flash("settings", wording.notice(outcome)))
}

pub async fn delete_form(here: InSpace) -> Result<Panel> {
    here.may::<SpaceDelete>()?;
    let intro = html! {
        "Its " @if here.has_projects() { (format::plural(&format::noun(here.model(), Level::Project))) ", " }
        "members, API keys, secrets and policies go with it. This can't be undone."
    };
    let form = Form::danger(format!("Delete {}", here.noun()))
        .fields([Field::text("confirm", "Type its name to confirm")]);
    Ok(Panel::new(format!("Delete {}?", &*here.space.name), intro).form(form))
}

pub async fn delete(here: InSpace) -> Result<Redirect> {
    let typed = here.form.require_typed(&here.space.name);
    spaces::delete(&here.auth, &here.space_ref, typed).await?;
    let next = here.space.org_id.map_or("/app".to_owned(), |org| home_of(Level::Org, org));
    Ok(Redirect::to(next).with_flash(format!("{} is deleted.", &*here.space.name)))
}
