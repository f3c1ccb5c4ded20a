//! The groups that have a role in a project.

use orgward_core::membership::Change;
use orgward_core::model::Level;
use orgward_server::access::requirement::CanView;
use orgward_server::features::groups;
use orgward_server::features::groups::project_roles;
use orgward_server::features::groups::project_roles::{GroupRole, NewGroupRole};
use orgward_server::features::members::indirect::IndirectChange;
use orgward_server::message;

use super::effects::UNCONFIRMED;
use super::{InSpace, durations, indirect_effects};
use crate::components::prelude::*;

/// A project can still have groups from an earlier model, which must stay visible.
fn require_groups(here: &InSpace) -> Result<()> {
    let has_groups = here.has_groups() || !here.by.space().group_roles.is_empty();
    has_groups.then_some(()).ok_or_else(|| Error::not_found("page"))
}

async fn role_to_manage(here: &InSpace) -> Result<GroupRole> {
    project_roles::get_to_change(&here.auth, here.may()?, &here.item_id()).await
}

/// The caller may have held their own rights through the group.
async fn after_change(here: &InSpace, notice: &str) -> Redirect {
    let next = match here.auth.may::<CanView>(&here.space_ref).await {
        Ok(by) if groups::require_reader(&by).is_ok() => here.href("groups"),
        Ok(_) => home_of(here.space.level, here.space.id),
        Err(_) => here.space.org_id.map_or("/app".to_owned(), |org| home_of(Level::Org, org)),
    };
    Redirect::to(next).with_flash(notice)
}

pub async fn show(here: InSpace) -> Result<Page> {
    require_groups(&here)?;
    let list = project_roles::in_project(&here.auth, here.may()?, &here.query.paging()).await?;
    let (manages, allowed) = (
        here.has_groups() && project_roles::require_manager(&here.by).is_ok(),
        here.allowed_changes().await?,
    );
    let rows = list.data.iter().map(|held| {
        let href = |page| here.href(format_args!("groups/{}/{page}", held.id));
        let items = html! {
            @if manages && here.role_named(&held.role).is_none_or(|role| allowed.allows(Change::Withdraw { role })) {
                (dialog_button("", href("role"), "Change role"))
                (dialog_button("risky", href("remove"), "Remove"))
            }
        };
        let name = format::group(&held.name, held.source);
        [identity(&name, "", None), html! { (format::humanize(&held.role)) (durations::note(held.expires_at)) }, muted(format::date(held.created_at)), menu(&name, items)]
    });
    let none = empty(
        Icon::Group,
        "No group has a role here",
        if manages {
            "Add one to let all its members in at once."
        } else {
            "An admin can add one."
        },
    );
    let page = Page::new(
        "Groups",
        format!("Everyone in these groups has the group's role in this {}.", here.noun()),
    );
    Ok(page
        .actions(html! { @if manages { (add_button(here.href("groups/new"), "Add a group")) } })
        .body(html! { (table(["Group", "Role", "Since", ""], rows, none)) (pager(&here, &list)) }))
}

async fn role_field(here: &InSpace) -> Result<Field> {
    project_roles::require_manager(&here.by)?;
    let roles = here.allowed_changes().await?.roles_for(|role| Change::Share { role });
    let lowest = roles
        .last()
        .ok_or_else(|| Error::new(Code::RoleOutOfReach, message!("no-role-to-give")))?;
    Ok(Field::one_of("role", "Role", roles.iter().map(|role| Choice::role(role)))
        .with_value(&lowest.name))
}

pub async fn new_form(here: InSpace) -> Result<Panel> {
    let role = role_field(&here).await?;
    let all = groups::list(
        &here.auth,
        here.may()?,
        None,
        &Paging { limit: Paging::MAX_LIMIT, cursor: None },
    )
    .await?
    .data;
    if all.is_empty() {
        return Ok(Panel::new(
            "There are no groups yet",
            format!("Create one in the {} first.", format::tenant_noun(here.model())),
        ));
    }
    let group = Field::select(
        "group",
        "Group",
        all.iter().map(|group| Choice::new(group.id, format::group(&group.name, group.source))),
    );
    Ok(Panel::new(
        "Add a group",
        "Its members get the role at once, and so does whoever joins it later.",
    )
    .form(Form::new("Add").fields([group, role, durations::field(Some("With no end"))])))
}

pub async fn give(here: InSpace) -> Result<Redirect> {
    let [group, role] = ["group", "role"].map(|name| here.form.get(name).to_owned());
    let new =
        durations::chosen_end(&here).map(|expires_at| NewGroupRole { group, role, expires_at });
    let held = project_roles::give(&here.auth, &here.space_ref, new).await?;
    Ok(here.redirect_with_flash(
        "groups",
        format!("The group has its role{}.", durations::until(held.expires_at)),
    ))
}

pub async fn role_form(here: InSpace) -> Result<Panel> {
    let held = role_to_manage(&here).await?;
    let title = format!("Change the role of {}", format::group(&held.name, held.source));
    let field = role_field(&here).await?.with_value(&held.role);
    Ok(Panel::new(
        title,
        "It takes effect at once. Its members keep the roles that they hold in other ways.",
    )
    .form(Form::editing(held.version(), "Change role").hidden(UNCONFIRMED, "yes").fields([field])))
}

pub async fn change(here: InSpace) -> Result<View> {
    let (group, role) = (here.item_id(), here.form.get("role").to_owned());
    let change = IndirectChange::SetGroupRole { group: group.clone(), role: Some(role.clone()) };
    if let Some(effects) = indirect_effects::to_confirm(&here, change).await {
        let held = role_to_manage(&here).await?;
        let name = format::group(&held.name, held.source);
        let [from, to] = [&held.role, &role].map(|role| format::humanize(role));
        let intro = format!("Its members get the role {to} instead of {from}, at once.");
        let form = Form::confirming(held.version(), "Change role").hidden("role", role);
        let panel = Panel::new(format!("Change the role of {name}?"), intro);
        return Ok(panel.body(effects).form(form).into());
    }
    let patch = project_roles::GroupRolePatch { role: Some(role), expires_at: None };
    let held = project_roles::change(&here.auth, &here.space_ref, &group, Ok(patch)).await?;
    let notice = match held.expires_at {
        Some(_) => {
            format!("The group's role is changed, and lasts{}.", durations::until(held.expires_at))
        }
        None => "The group's role is changed.".to_owned(),
    };
    Ok(after_change(&here, &notice).await.into())
}

pub async fn remove_form(here: InSpace) -> Result<Panel> {
    let held = role_to_manage(&here).await?;
    let (name, role) = (format::group(&held.name, held.source), format::humanize(&held.role));
    let intro = format!(
        "It stops giving its members the role {role} here, at once. They keep the roles that they hold in other ways."
    );
    let panel = Panel::new(format!("Remove {name} from {}?", &*here.space.name), intro)
        .form(Form::confirming(held.version(), "Remove"));
    let change = IndirectChange::SetGroupRole { group: here.item_id(), role: None };
    indirect_effects::dialog(&here, change, panel).await
}

pub async fn remove(here: InSpace) -> Result<Redirect> {
    let group = here.item_id();
    project_roles::take(&here.auth, &here.space_ref, &group).await?;
    Ok(after_change(&here, "The group no longer has a role here.").await)
}
