//! Removing a member, and leaving.

use orgward_core::ids::UserId;
use orgward_core::model::{Builtin, Level};
use orgward_server::access::SpaceRef;
use orgward_server::access::requirement::{KeysRead, MembersRemove};
use orgward_server::features::keys::ApiKey;
use orgward_server::features::members::effects::{MemberChange, apply};
use orgward_server::features::resources::grants::ResourceGrant;
use orgward_server::features::{keys, members};
use orgward_server::paging::List;

use super::effects::{self, Wording};
use super::{InSpace, shares};
use crate::components::prelude::*;

const KEYS_SHOWN: usize = 50;

/// The API keys that a departing member created.
struct TheirKeys {
    /// `None` if the caller may not read keys.
    count: Option<usize>,
    /// The first of those that the caller may see.
    shown: Vec<ApiKey>,
}

impl TheirKeys {
    async fn of(here: &InSpace, user: UserId) -> Result<TheirKeys> {
        let Ok(by) = here.may() else { return Ok(TheirKeys { count: None, shown: Vec::new() }) };
        let keys = keys::made_by(&here.auth, by, user).await?;
        let (count, mut shown) = (Some(keys.len()), Vec::new());
        for key in keys.into_iter().take(KEYS_SHOWN) {
            let project = SpaceRef::of(Level::Project, key.space_id);
            if key.space_id == here.space.id || here.auth.may::<KeysRead>(&project).await.is_ok() {
                shown.push(key);
            }
        }
        Ok(TheirKeys { count, shown })
    }

    fn list(&self, here: &InSpace, wording: Wording) -> Markup {
        let maker = wording.maker();
        html! {
            @match self.count.map(|count| count.saturating_sub(wording.effects.stopped.keys.gateways)) {
                Some(0) => {},
                Some(count) => (banner(Tone::Warning, format!("{} made by {maker} will go on working, unless revoked.", format::count(count as i64, "API key")))),
                None if wording.is_own => {},
                None => (banner(Tone::Plain, format!("Any API keys made by {maker} go on working."))),
            }
            @if !self.shown.is_empty() {
                ul.brief tabindex="0" aria-label="Their API keys" { @for key in &self.shown {
                    li { (titled(&key.name, key.hint.as_deref().unwrap_or("Imported"), None)) (super::keys::last_use(here, key.last_used_at)) }
                } }
            }
        }
    }

    fn offer_to_revoke(&self, here: &InSpace, wording: Wording) -> Option<Field> {
        let choice = Choice {
            detail: Some("Whatever uses them stops working at once.".to_owned()),
            ..Choice::new("yes", "Revoke these keys too")
        };
        let legend = if wording.is_own { "Your API keys" } else { "Their API keys" };
        (here.holds(Builtin::KeysManage) && self.count != Some(0))
            .then(|| Field::some_of("revoke_keys", legend, [choice]))
    }
}

fn what_is_lost(here: &InSpace, wording: Wording) -> Markup {
    let (they, their) = wording.pronouns();
    html! {
        (format::capital(they)) " lose " (their)
        @if wording.kept().is_some() { " own role in " (here.name()) ", but not " (their) " access." }
        @else { " access to " (here.name()) @if here.has_projects() { " and all that is in it" } " at once." }
    }
}

/// Shares end with the membership of the tenant, and outlast a role in one of its projects.
fn their_shares(here: &InSpace, wording: Wording, shared: &List<ResourceGrant>) -> Markup {
    html! {
        @if wording.effects.shares_ended == 0 && !shared.data.is_empty() {
            (banner(Tone::Warning, format!("What has been shared with them in this {} stays shared.", here.noun())))
        }
        (shares::brief(shared))
    }
}

pub async fn remove_form(here: InSpace) -> Result<Panel> {
    here.may::<MembersRemove>()?;
    let member = members::get(&here.auth, here.may()?, &here.item_id()).await?;
    let keys = TheirKeys::of(&here, member.user_id).await?;
    let shared = shares::first_of(&here, &format!("user:{}", member.user_id)).await?;
    let change = MemberChange::Remove { user: here.item_id(), revoke_keys: false };
    let build = |wording: Wording| {
        Panel::new(format!("Remove {}?", member.name()), what_is_lost(&here, wording))
            .body(html! { (wording.in_full()) (their_shares(&here, wording, &shared)) (keys.list(&here, wording)) })
            .form(
                Form::confirming(member.version(), "Remove")
                    .fields(keys.offer_to_revoke(&here, wording)),
            )
    };
    effects::dialog(&here, change, build).await
}

pub async fn remove(here: InSpace) -> Result<Redirect> {
    let revoke_keys = here.form.has("revoke_keys");
    let change = MemberChange::Remove { user: here.item_id(), revoke_keys };
    let done = apply(&here.auth, &here.space_ref, change).await?;
    let keys = if revoke_keys { ", and their keys are revoked" } else { "" };
    let notice = match Wording::of(&here, &done).kept() {
        Some(kept) => format!("Their own role here is removed{keys}. {kept}"),
        None => format!("The member is removed{keys}."),
    };
    Ok(here.redirect_with_flash("members", notice))
}

pub async fn leave_form(here: InSpace) -> Result<Panel> {
    if here.self_access()?.role_in(here.space.id).is_none() && !here.is_post {
        return Ok(Panel::new("You have no role of your own here", "There is nothing to give up."));
    }
    let keys = TheirKeys::of(&here, here.user.id).await?;
    let build = |wording: Wording| {
        Panel::new(format!("Leave {}?", &*here.space.name), what_is_lost(&here, wording))
            .body(html! { (wording.in_full()) (keys.list(&here, wording)) })
            .form(Form::danger("Leave").fields(keys.offer_to_revoke(&here, wording)))
    };
    effects::dialog(&here, MemberChange::Leave { revoke_keys: false }, build).await
}

pub async fn leave(here: InSpace) -> Result<Redirect> {
    let change = MemberChange::Leave { revoke_keys: here.form.has("revoke_keys") };
    let done = apply(&here.auth, &here.space_ref, change).await?;
    Ok(match Wording::of(&here, &done).kept() {
        Some(kept) => Redirect::to(home_of(here.space.level, here.space.id))
            .with_flash(format!("You have given up your own role here. {kept}")),
        None => Redirect::to("/app").with_flash(format!("You have left {}.", &*here.space.name)),
    })
}
