//! On a group's page: the groups within it and around it, and its role in the organization.

use orgward_core::membership::Change;
use orgward_core::model::Builtin;
use orgward_server::features::groups::{self, Group, GroupFields, GroupSource, nesting};
use orgward_server::features::members::indirect::IndirectChange;

use super::effects::UNCONFIRMED;
use super::groups::{group_to_manage, redirect_to_group};
use super::{InSpace, durations, indirect_effects};
use crate::components::prelude::*;

const ALL: Paging = Paging { limit: Paging::MAX_LIMIT, cursor: None };

fn name_of(group: &Group) -> String {
    format::group(&group.name, group.source)
}

/// The group's role in the organization, and the groups that it is in.
pub async fn facts(here: &InSpace, group: &Group) -> Result<Markup> {
    let containers =
        nesting::containers(&here.auth, here.may()?, &here.item_id(), &ALL).await?.data;
    let role = html! { @match &group.org_role {
        Some(role) => { (format::humanize(role)) (durations::note(group.expires_at)) },
        None => (muted("None. Each member has only their own.")),
    } };
    let change = html! { @if here.holds(Builtin::GroupsManage) {
        (dialog_button("button", here.href(format_args!("groups/{}/role", group.id)), "Change"))
    } };
    Ok(rows(html! {
        (row(format!("Role in the {}", here.noun()), role, change))
        @if !containers.is_empty() { (fact("Is in", html! { @for (at, outer) in containers.iter().enumerate() {
            @if at > 0 { ", " }
            a href=(here.href(format_args!("groups/{}", outer.id))) { bdi { (name_of(outer)) } }
        } })) }
    }))
}

pub async fn section_of(here: &InSpace, group: &Group) -> Result<Markup> {
    let inner = nesting::subgroups(&here.auth, here.may()?, &here.item_id(), &ALL).await?;
    let edits = here.holds(Builtin::GroupsManage) && group.source == GroupSource::Manual;
    let href = |page: &str| here.href(format_args!("groups/{}/groups/{page}", group.id));
    let rows = inner.data.iter().map(|subgroup| [
        identity(&name_of(subgroup), format::count(subgroup.member_count, "member"), Some(here.href(format_args!("groups/{}", subgroup.id)))),
        html! { @if edits { (dialog_button("button small", href(&format!("{}/remove", subgroup.id)), "Take out")) } },
    ]);
    let none = html! { p.hint { "The members of a group that you put in hold all that this group holds." } };
    Ok(html! { @if edits || !inner.data.is_empty() {
        (section("Groups in this group", html! { @if edits { (dialog_button("button", href("new"), "Add a group")) } }, html! {
            (table(["Group", ""], rows, none))
            @if inner.next_cursor.is_some() { p.hint { "Only the first " (ALL.limit) " are shown." } }
        }))
    } })
}

pub async fn add_form(here: InSpace) -> Result<Panel> {
    let outer = group_to_manage(&here).await?;
    let others = groups::list(&here.auth, here.may()?, None, &ALL).await?.data;
    let choices = Vec::from_iter(
        others
            .iter()
            .filter(|other| other.id != outer.id)
            .map(|other| Choice::new(other.id, name_of(other))),
    );
    if choices.is_empty() {
        return Ok(Panel::new("There is no other group yet", "Create one first."));
    }
    let intro =
        "Its members get all that this group holds at once, and so does whoever joins it later.";
    Ok(Panel::new(format!("Put a group into {}", &*outer.name), intro)
        .form(Form::new("Add").fields([Field::select("group", "Group", choices)])))
}

pub async fn add(here: InSpace) -> Result<Redirect> {
    let inner = nesting::add(
        &here.auth,
        &here.space_ref,
        &here.item_id(),
        Ok(here.form.get("group").to_owned()),
    )
    .await?;
    Ok(redirect_to_group(&here, &format!("{} is in the group.", name_of(&inner))))
}

pub async fn remove_form(here: InSpace) -> Result<Panel> {
    let (outer, subgroup) = (group_to_manage(&here).await?, here.params.get("subgroup").to_owned());
    let inner = groups::get(&here.auth, here.may()?, &subgroup).await?;
    let intro = format!(
        "Its members lose what they hold through {} at once, unless they are in it in another way.",
        &*outer.name
    );
    let panel = Panel::new(format!("Take {} out of {}?", name_of(&inner), &*outer.name), intro)
        .form(Form::danger("Take out"));
    indirect_effects::dialog(
        &here,
        IndirectChange::RemoveSubgroup { group: here.item_id(), subgroup },
        panel,
    )
    .await
}

pub async fn remove(here: InSpace) -> Result<Redirect> {
    nesting::remove(&here.auth, &here.space_ref, &here.item_id(), here.params.get("subgroup"))
        .await?;
    Ok(redirect_to_group(&here, "The group is taken out."))
}

pub async fn role_form(here: InSpace) -> Result<Panel> {
    let (group, top) = (group_to_manage(&here).await?, here.rules()?.top_role());
    let roles = here.allowed_changes().await?.roles_for(|role| Change::Share { role });
    let choices = roles.into_iter().filter(|role| role.id != top).map(Choice::role);
    let role = Field::one_of("role", "Role", choices.chain([Choice::new(NO_ROLE, "None")]));
    let role = role.with_value(group.org_role.as_deref().unwrap_or(NO_ROLE)).known_as("org_role");
    let form = Form::editing(group.version(), "Save").hidden(UNCONFIRMED, "yes");
    let intro = "Its members, and those of the groups in it, hold this role beside their own.";
    let title = format!("The role of {} in the {}", name_of(&group), here.noun());
    Ok(Panel::new(title, intro).form(form.fields([role, durations::field(Some("With no end"))])))
}

/// No role can have this name, since a name has no outer spaces.
const NO_ROLE: &str = " none";

pub async fn set_role(here: InSpace) -> Result<View> {
    let role = Some(here.form.get("role").to_owned()).filter(|role| role != NO_ROLE);
    let change = IndirectChange::SetOrgRole { group: here.item_id(), role: role.clone() };
    if let Some(effects) = indirect_effects::to_confirm(&here, change).await {
        let group = group_to_manage(&here).await?;
        let form = Form::confirming(group.version(), "Save").hidden("role", here.form.get("role"));
        let panel = Panel::new(
            format!("Change the role of {}?", name_of(&group)),
            "It takes effect at once.",
        );
        return Ok(panel
            .body(effects)
            .form(form.hidden("duration", here.form.get("duration")))
            .into());
    }
    let patch = durations::chosen_end(&here).map(|end| GroupFields {
        name: None,
        org_role: Some(role),
        expires_at: Some(end),
    });
    let group = groups::edit(&here.auth, &here.space_ref, &here.item_id(), patch).await?;
    let notice = match &group.org_role {
        Some(role) => format!(
            "Its members are {}{}.",
            format::humanize(role),
            durations::until(group.expires_at)
        ),
        None => format!("The group has no role in the {}.", here.noun()),
    };
    Ok(redirect_to_group(&here, &notice).into())
}
