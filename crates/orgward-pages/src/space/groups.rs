//! An organization's groups, and who is in each.

use orgward_core::model::{Builtin, Level};
use orgward_server::access::requirement::GroupsManage;
use orgward_server::features::groups::{Contents, Group, GroupSource, project_roles};
use orgward_server::features::members::indirect::IndirectChange;
use orgward_server::features::{groups, policies, spaces};

use super::area::{as_user_field_error, member_field};
use super::{InSpace, indirect_effects, shares, subgroups};
use crate::components::prelude::*;

fn origin(group: &Group) -> &'static str {
    if group.source == GroupSource::Scim { "From your identity provider" } else { "" }
}

/// Groups hold roles only in projects that can have members of their own.
fn hold_roles(here: &InSpace) -> bool {
    here.model().level(Level::Project).is_some_and(|rules| rules.direct_members)
}

fn what_they_give(here: &InSpace) -> &'static str {
    if hold_roles(here) { "roles and policies" } else { "policies" }
}

pub async fn show(here: InSpace) -> Result<Page> {
    let list =
        groups::list(&here.auth, here.may()?, here.query.non_blank("q"), &here.query.paging())
            .await?;
    let rows = list.data.iter().map(|group| {
        [
            identity(
                &group.name,
                origin(group),
                Some(here.href(format_args!("groups/{}", group.id))),
            ),
            muted(format::date(group.created_at)),
            html! { (format::number(group.member_count)) },
        ]
    });
    let manages = here.holds(Builtin::GroupsManage);
    let none = match here.query.has("q") {
        true => empty(Icon::Group, "No group matches", "Try another part of a name."),
        false => empty(
            Icon::Group,
            "No groups",
            if manages {
                "Create one, or let your identity provider send them."
            } else {
                "An admin can create one."
            },
        ),
    };
    let page =
        Page::new("Groups", format!("Give {} to many members at once.", what_they_give(&here)))
            .actions(html! { @if manages { (add_button(here.href("groups/new"), "New group")) } });
    Ok(page.body(filtered(
        search_filter(&here, "q", "Search by name"),
        html! { (table(["Group", "Created", "Members#"], rows, none)) (pager(&here, &list)) },
    )))
}

pub async fn show_one(here: InSpace) -> Result<Page> {
    let group = groups::get(&here.auth, here.may()?, &here.item_id()).await?;
    let members =
        groups::list_members(&here.auth, here.may()?, &here.item_id(), &here.query.paging())
            .await?;
    let (manages, href) = (here.holds(Builtin::GroupsManage), |page: &str| {
        here.href(format_args!("groups/{}/{page}", group.id))
    });
    let edits = manages && group.source == GroupSource::Manual;
    let accounts =
        here.names(members.data.iter().map(|member| Some(member.user_id)).collect()).await?;
    let rows = members.data.iter().map(|member| [
        identity(member.name(), html! { @if member.display_name.is_some() { (&*member.email) } (accounts.mark_if_suspended(member.user_id)) }, None),
        html! { @if edits { (dialog_button("button small", href(&format!("members/{}/remove", member.user_id)), "Remove")) } },
    ]);
    let none = empty(
        Icon::People,
        "Nobody is in this group",
        if edits { "Add a member." } else { "Its members will show here." },
    );
    let assigned = match here.may() {
        Ok(by) => policies::of_group(&here.auth, by, group.id).await?,
        Err(_) => Vec::new(),
    };
    let actions = html! { @if manages { (dialog_button("button risky", href("delete"), "Delete")) } @if edits { (dialog_button("button", href("name"), "Rename")) } };
    let page = Page::new(
        &*group.name,
        html! { (format::count(group.member_count, "member")) @if group.source == GroupSource::Scim { ", kept by your identity provider" } },
    )
    .back_link("Groups", here.href("groups"));
    Ok(page.actions(actions).body(html! {
        (subgroups::facts(&here, &group).await?)
        (section("Members", html! { @if edits { (dialog_button("button", href("members/new"), "Add a member")) } }, html! { (table(["Member", ""], rows, none)) (pager(&here, &members)) }))
        (subgroups::section_of(&here, &group).await?)
        @if hold_roles(&here) { (roles(&here).await?) }
        (shares::section_of(&here, &format!("group:{}", group.id), "Shared with this group").await?)
        @if !assigned.is_empty() { (section("Policies", html! {}, chips(&assigned, 100))) }
    }))
}

async fn roles(here: &InSpace) -> Result<Markup> {
    let held = project_roles::of_group(
        &here.auth,
        here.may()?,
        &here.item_id(),
        &Paging { limit: 100, cursor: None },
    )
    .await?
    .data;
    let projects = spaces::listed_among(
        &here.auth,
        &held.iter().map(|held| held.project_id).collect::<Vec<_>>(),
    )
    .await?;
    let rows = held.iter().map(|held| {
        let name = projects
            .iter()
            .find(|project| project.id == held.project_id)
            .map_or("One that you can't see", |project| &project.name);
        [identity(name, "", None), html! { (format::humanize(&held.role)) }]
    });
    let noun = format::noun(here.model(), Level::Project);
    let none = empty(
        Icon::Box,
        "No roles yet",
        format!("Give this group a role on the Groups page of a {noun}."),
    );
    Ok(section("Roles", html! {}, table([&format::capital(&noun), "Role"], rows, none)))
}

pub(super) async fn group_to_manage(here: &InSpace) -> Result<Group> {
    here.may::<GroupsManage>()?;
    groups::get(&here.auth, here.may()?, &here.item_id()).await
}

async fn with_contents(here: &InSpace) -> Result<(Group, Contents)> {
    here.may::<GroupsManage>()?;
    groups::get_with_contents(&here.auth, here.may()?, &here.item_id()).await
}

pub(super) fn redirect_to_group(here: &InSpace, notice: &str) -> Redirect {
    here.redirect_with_flash(format_args!("groups/{}", format::segment(&here.item_id())), notice)
}

pub async fn new_form(here: InSpace) -> Result<Panel> {
    here.may::<GroupsManage>()?;
    Ok(Panel::new("New group", "")
        .form(Form::new("Create group").fields([Field::text("name", "Name")])))
}

pub async fn create(here: InSpace) -> Result<Redirect> {
    let name = here.form.parsed("name");
    let new = name.map(|name| groups::GroupFields { name: Some(name), ..Default::default() });
    let group = groups::create(&here.auth, &here.space_ref, new).await?;
    Ok(here.redirect_with_flash(format_args!("groups/{}", group.id), "The group is created."))
}

pub async fn name_form(here: InSpace) -> Result<Panel> {
    let group = group_to_manage(&here).await?;
    let field = Field::text("name", "Name").with_value(&*group.name);
    Ok(Panel::new("Rename the group", "")
        .form(Form::editing(group.version(), "Save").fields([field])))
}

pub async fn rename(here: InSpace) -> Result<Redirect> {
    let (id, name) = (here.item_id(), here.form.parsed("name"));
    let patch = name.map(|name| groups::GroupFields { name: Some(name), ..Default::default() });
    groups::edit(&here.auth, &here.space_ref, &id, patch).await?;
    Ok(redirect_to_group(&here, "The group is renamed."))
}

/// A sentence about what a member loses with the group.
async fn what_is_lost(here: &InSpace, group: &Group, contents: &Contents) -> Result<String> {
    let projects = contents.projects();
    let policies = match here.may() {
        Ok(by) => Some(policies::of_group(&here.auth, by, group.id).await?.len()),
        Err(_) => None,
    };
    let noun = format::noun(here.model(), Level::Project);
    let roles =
        (projects > 0).then(|| format!("its role in {}", format::count(projects as i64, &noun)));
    let policies = match policies {
        Some(0) => None,
        Some(count) => Some(format!("its {}", format::count(count as i64, "policy"))),
        None => Some("any policies that it has".to_owned()),
    };
    let in_org = contents
        .org_role
        .as_ref()
        .map(|role| format!("its role {} in the {}", format::humanize(role), here.noun()));
    let shares = (contents.shares > 0)
        .then(|| format!("its {}", format::count(contents.shares.into(), "share")));
    let outer = (contents.containers > 0).then(|| {
        format!(
            "what comes from the {} that it is in",
            format::count(contents.containers.into(), "group")
        )
    });
    let lost: Vec<_> = [in_org, roles, shares, policies, outer].into_iter().flatten().collect();
    Ok(match lost.is_empty() {
        true => "The group gives no role and has no policy.".to_owned(),
        false => {
            format!("They lose {}, and keep what they hold in other ways.", lost.join(" and "))
        }
    })
}

pub async fn delete_form(here: InSpace) -> Result<Panel> {
    let (group, contents) = with_contents(&here).await?;
    let intro = match group.member_count {
        0 if contents.subgroups == 0 => "Nobody is in it.".to_owned(),
        count => format!(
            "It has {}{}, and nobody leaves the {}. {}",
            format::count(count, "member"),
            if contents.subgroups > 0 {
                format!(" and {}", format::count(contents.subgroups.into(), "group"))
            } else {
                String::new()
            },
            here.noun(),
            what_is_lost(&here, &group, &contents).await?
        ),
    };
    let panel = Panel::new(format!("Delete {}?", format::group(&group.name, group.source)), intro);
    let panel = match group.source {
        GroupSource::Scim => panel.notice("Your identity provider can send it again. To prevent that, stop it from sending the group."),
        GroupSource::Manual => panel,
    };
    let panel = panel.form(Form::confirming(contents.version(), "Delete"));
    indirect_effects::dialog(&here, IndirectChange::DeleteGroup { group: here.item_id() }, panel)
        .await
}

pub async fn delete(here: InSpace) -> Result<Redirect> {
    groups::delete(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("groups", "The group is deleted."))
}

pub async fn add_form(here: InSpace) -> Result<Panel> {
    let panel = Panel::new(
        format!("Add to {}", &*group_to_manage(&here).await?.name),
        format!("They get the group's {} at once.", what_they_give(&here)),
    );
    Ok(panel.form(Form::new("Add").fields([member_field("Member", &here.some_members().await?)])))
}

pub async fn add(here: InSpace) -> Result<Redirect> {
    let (id, user) = (here.item_id(), here.form.get("user").trim().to_owned());
    groups::add_member(&here.auth, &here.space_ref, &id, Ok(user))
        .await
        .map_err(as_user_field_error)?;
    Ok(redirect_to_group(&here, "They are in the group."))
}

pub async fn remove_form(here: InSpace) -> Result<Panel> {
    let ((group, contents), user) = (with_contents(&here).await?, here.params.get("user"));
    let member = groups::get_member(&here.auth, here.may()?, &here.item_id(), user).await?;
    let panel = Panel::new(
        format!("Remove {} from {}?", member.name(), &*group.name),
        format!(
            "They stay in the {}. {}",
            here.noun(),
            what_is_lost(&here, &group, &contents).await?
        ),
    );
    let change = IndirectChange::RemoveFromGroup { group: here.item_id(), user: user.to_owned() };
    indirect_effects::dialog(&here, change, panel.form(Form::danger("Remove"))).await
}

pub async fn remove(here: InSpace) -> Result<Redirect> {
    let (id, user) = (here.item_id(), here.params.get("user").to_owned());
    groups::remove_member(&here.auth, &here.space_ref, &id, &user).await?;
    Ok(redirect_to_group(&here, "They are out of the group."))
}
