//! The table of roles and permissions.

use orgward_core::model::{Builtin, Level, PermissionId};
use orgward_server::access::requirement::MembersRead;
use orgward_server::features::checks;

use super::InSpace;
use super::area::{as_user_field_error, member_field};
use crate::components::prelude::*;

/// The permissions that apply in this space, with the app's own before the built-in ones.
pub fn shown_permissions(here: &InSpace) -> Vec<PermissionId> {
    permissions_at(here, here.space.level)
}

/// Like [`shown_permissions`], for a given level: this space's, or that of its projects.
pub fn permissions_at(here: &InSpace, level: Level) -> Vec<PermissionId> {
    use Builtin::*;
    let (model, is_tenant) =
        (here.model(), here.space.org_id.is_none() && level == here.space.level);
    let applies = |id: &PermissionId| match id.builtin() {
        Some(ProjectsCreate | ProjectsList) => is_tenant && here.has_projects(),
        Some(DelegationsManage | ApprovalsRequest | ApprovalsDecide) => {
            !model.risk_tiers.is_empty()
        }
        Some(GroupsManage) => model.level(Level::Org).is_some(),
        Some(RolesManage | SsoManage | SiemManage | MailManage) => is_tenant,
        _ => true,
    };
    let mut all: Vec<_> = model.permissions_at(level).iter().filter(applies).collect();
    all.sort_by_key(|id| id.builtin().is_some());
    all
}

pub fn describe(here: &InSpace, id: PermissionId) -> String {
    describe_at(here, here.space.level, id)
}

pub fn describe_at(here: &InSpace, level: Level, id: PermissionId) -> String {
    let (model, permission) = (here.model(), here.model().permission(id));
    let included = || {
        model
            .names(permission.implies)
            .filter(|name| *name != permission.name)
            .collect::<Vec<_>>()
            .join(", ")
    };
    match (&permission.description, id.builtin()) {
        (Some(text), Some(_)) => text
            .replace("space", &format::noun(model, level))
            .replace("projects", &format::plural(&format::noun(model, Level::Project))),
        (Some(text), None) => text.clone(),
        (None, _) => Some(included())
            .filter(|names| !names.is_empty())
            .map(|names| format!("Includes {names}"))
            .unwrap_or_default(),
    }
}

pub fn permission(here: &InSpace, id: PermissionId) -> Markup {
    let (name, about) = (&here.model().permission(id).name, describe(here, id));
    html! { @if about.is_empty() { code { (name) } } @else { (about) small { code.bare { (name) } } } }
}

pub fn own_abilities(here: &InSpace) -> Result<Option<Markup>> {
    let grants = here.self_access()?.grants(here.model(), here.by.space(), here.auth.now());
    let (outright, as_owner) = (grants.permissions(), grants.permissions_as_owner());
    let held: Vec<_> =
        shown_permissions(here).into_iter().filter(|id| as_owner.contains(*id)).collect();
    Ok((!held.is_empty() && here.by.require_accepted_session().is_ok()).then(|| html! {
        ul.abilities { @for id in held {
            li { (Icon::Check) div { (permission(here, id)) } @if !outright.contains(id) { (badge(Tone::Plain, "Your own")) } }
        } }
    }))
}

pub async fn show(here: InSpace) -> Result<Page> {
    let (model, own) = (here.model(), here.own_role()?);
    let roles: Vec<_> = here.roles.at_level(here.space.level).collect();
    let (of_app, built_in): (Vec<_>, Vec<_>) =
        shown_permissions(&here).into_iter().partition(|id| id.builtin().is_none());
    let groups = [
        (format!("In {}", here.product()), of_app),
        (format!("Managing the {}", here.noun()), built_in),
    ];
    let asks = html! { @if here.holds(Builtin::MembersRead) { (dialog_button("button", here.href("roles/why"), "Check someone's access")) } };
    Ok(Page::new("Roles", format!("What each role can do in this {}.", here.noun())).actions(asks).body(html! {
        div.matrix tabindex="0" role="region" aria-label="Roles and their permissions" {
            table {
                thead { tr {
                    th scope="col" { "Permission" }
                    @for role in &roles {
                        th scope="col" title=[&role.description] { span.upright { (format::humanize(&role.name)) @if own.as_ref() == Some(role) { small { "Your role" } } } }
                    }
                } }
                @for (heading, permissions) in groups.iter().filter(|(_, permissions)| !permissions.is_empty()) {
                    tbody {
                        tr.group { th scope="rowgroup" colspan=(roles.len() + 1) { (heading) } }
                        @for id in permissions {
                            tr {
                                th scope="row" { (permission(&here, *id)) }
                                @for role in &roles {
                                    td {
                                        @if role.permissions.contains(*id) { (Icon::Check) span.unseen { "Yes" } }
                                        @else if role.own.contains(*id) { (badge(Tone::Plain, "Own")) }
                                        @else { span.unseen { "No" } }
                                    }
                                }
                            }
                        }
                    }
                }
                @if here.has_projects() {
                    tfoot { tr {
                        th scope="row" { "Role in every " (format::noun(model, Level::Project)) }
                        @for role in &roles { td { span.upright { (role.in_projects.map_or(muted("None"), |id| html! { (format::humanize(&model.role(id).name)) })) } } }
                    } }
                }
            }
        }
        (super::custom_roles::list(&here))
    }))
}

pub async fn why_form(here: InSpace) -> Result<Panel> {
    here.may::<MembersRead>()?;
    let form = Form::new("Show their access")
        .fields([member_field("Person", &here.some_members().await?)]);
    Ok(Panel::new(
        "Why can this person do that?",
        "See what someone can do here, and which role gives it.",
    )
    .form(form))
}

pub async fn why(here: InSpace) -> Result<Redirect> {
    let held = checks::permissions_of(&here.auth, here.may()?, here.form.get("user").trim())
        .await
        .map_err(as_user_field_error)?;
    Ok(Redirect::to(here.href(format_args!("members/{}", held.user_id))))
}
