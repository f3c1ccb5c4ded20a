//! The page of one resource: whom it is shared with, and who can reach it and why.

use orgward_core::decide::Via;
use orgward_core::model::{Builtin, Level, Model, ResourceRole};
use orgward_core::resources::{Place, SubjectType};
use orgward_server::access::ResourceAccess;
use orgward_server::features::resources::grants::{self, GrantStatus, ResourceGrant};
use orgward_server::features::resources::holders::{self, ResourceHolder};
use orgward_server::features::resources::{
    self, Resource, ResourceFilter, ResourceRef, Surroundings,
};

use super::{InTenant, durations, shares};
use crate::audit::sentence;
use crate::components::prelude::*;

pub fn page_of(resource: &str) -> String {
    format!("resources/{}", format::segment(resource))
}

pub fn title(resource: &Resource) -> String {
    resource.name.as_deref().map_or_else(|| resource.reference(), str::to_owned)
}

pub fn label(model: &Model, kind: &str) -> String {
    format::capital(model.resource_type_named(kind).map_or(kind, |kind| &kind.label))
}

pub fn link(here: &InTenant, resource: &Resource) -> Markup {
    html! { a href=(here.href(page_of(&resource.reference()))) { bdi { (title(resource)) } } }
}

pub fn role_choice(role: &ResourceRole) -> Choice {
    Choice { detail: role.description.clone(), ..Choice::named(&role.name) }
}

/// Whom a grant is for, as it reads within a sentence.
pub fn grantee(grant: &ResourceGrant) -> String {
    let name = grant.subject_name.as_ref().or(grant.email.as_ref()).map_or("", String::as_str);
    match grant.subject_type() {
        SubjectType::User | SubjectType::Invitation => name.to_owned(),
        SubjectType::Group => format!("the group {name}"),
        SubjectType::Key => format!("the API key {name}"),
        SubjectType::Members | SubjectType::Anyone => sentence::everyone(&grant.subject),
    }
}

/// The resource that the request's path names, as the user sees it.
pub struct Opened {
    pub by: ResourceAccess,
    pub name: ResourceRef,
    pub found: Surroundings,
}

impl Opened {
    pub async fn at(here: &InTenant) -> Result<Opened> {
        let (by, name) = (here.resources()?, ResourceRef::parse(&here.item_id()));
        let found = resources::get_with_ancestors(&here.auth, &by, &name).await;
        let found = found
            .map_err(|error| if error.code == Code::Invalid { by.not_found() } else { error })?;
        Ok(Opened { by, name, found })
    }

    pub fn may_share(&self) -> bool {
        self.by.holds(Builtin::ResourcesShare, Place::at(&self.found.path))
    }

    /// The roles that the user may give here, lowest first.
    pub fn roles_to_give<'m>(&self, model: &'m Model) -> Vec<&'m ResourceRole> {
        let roles = model.resource_type(self.found.path[0].kind).roles.iter().map(|role| &**role);
        roles.filter(|role| grants::may_give(self.by.evaluator(), role, &self.found.path)).collect()
    }

    pub fn noun(&self, model: &Model) -> String {
        label(model, &self.name.kind).to_lowercase()
    }
}

pub async fn show(here: InTenant) -> Result<Page> {
    let opened = Opened::at(&here).await?;
    let (Surroundings { resource, ancestors, .. }, may_share) = (&opened.found, opened.may_share());
    let href = |page: &str| here.href(format_args!("{}/{page}", page_of(&resource.reference())));
    let tabs_offered = [
        (may_share, ("shares", "Shared with")),
        (may_share || opened.by.sees_all(), ("access", "Who can reach it")),
        (resource.has_children(), ("contents", "Contents")),
    ];
    let offered = Vec::from_iter(
        tabs_offered.into_iter().filter(|(is_offered, _)| *is_offered).map(|(_, tab)| tab),
    );
    let chosen = offered.iter().find(|(tab, _)| *tab == here.query.get("show")).or(offered.first());
    let body = match chosen.map(|(tab, _)| *tab) {
        Some("shares") => grant_list(&here, &opened).await?,
        Some("access") => holder_list(&here, &opened).await?,
        Some(_) => contents(&here, &opened).await?,
        None => html! {},
    };
    let page = Page::new(
        title(resource),
        html! { (label(here.model(), &resource.kind)) " " code { (resource.id) } },
    );
    let page = match ancestors.first() {
        Some(above) => page.back_link(title(above), here.href(page_of(&above.reference()))),
        None => page.back_link("Sharing", here.frame.href("resources")),
    };
    let actions = html! { @if may_share {
        (add_button(href("share"), "Share"))
    } @else {
        (dialog_button("button", href("request"), "Ask for more access"))
    } };
    let restriction = html! { @if may_share {
        (dialog_button("button", href("restriction"), if resource.restricted { "Lift" } else { "Restrict" }))
    } };
    Ok(page.actions(actions).body(html! {
        (rows(html! {
            (row("Access", inheritance(&here, &opened), restriction))
            (fact("You can", chips(&own_permissions(here.model(), &opened), 8)))
        }))
        @if !offered.is_empty() { section.part { (tabs(&here, "show", offered.iter().copied())) (body) } }
    }))
}

fn inheritance(here: &InTenant, opened: &Opened) -> Markup {
    let (path, space) = (&opened.found.path, format::noun(here.model(), opened.by.space().level));
    html! { @if path[0].restricted {
        (badge(Tone::Warning, "Restricted")) small { "Only those whom it is shared with, and administrators." }
    } @else if Place::at(path).reach().1 {
        "Inherited" small { "It is in something restricted. Shares from there down count, and roles in the " (space) " don't." }
    } @else {
        "Inherited" small { "Roles in the " (space) " count" @if path.len() > 1 { ", and so do the shares of what it is in" } "." }
    } }
}

fn own_permissions<'m>(model: &'m Model, opened: &Opened) -> Vec<&'m str> {
    let holds = |id: &_| opened.by.evaluator().allows(*id, Place::at(&opened.found.path));
    model.names(model.resource_permissions().iter().filter(holds).collect()).collect()
}

async fn grant_list(here: &InTenant, opened: &Opened) -> Result<Markup> {
    let list = grants::list(&here.auth, &opened.by, &opened.name, &here.query.paging()).await?;
    let removable = opened.roles_to_give(here.model());
    let rows = list.data.iter().map(|grant| {
        let name = match grant.subject_type() {
            SubjectType::User | SubjectType::Invitation => grantee(grant),
            _ => format::capital(&grantee(grant)),
        };
        let detail = html! {
            @if let Some(email) = grant.email.as_ref().filter(|_| grant.subject_name.is_some()) { (email) }
            @if grant.status == GrantStatus::Pending { (badge(Tone::Warning, "Invited")) }
            @if grant.subject_type() == SubjectType::Anyone && !opened.by.evaluator().public_sharing {
                (badge(Tone::Plain, "Off: public sharing is turned off"))
            }
        };
        let remove = here.href(format_args!("{}/grants/{}/remove", page_of(&grant.resource), grant.id));
        [
            identity(&name, detail, None),
            html! { (format::humanize(&grant.role)) (durations::note(grant.expires_at)) },
            muted(format::date(grant.created_at)),
            html! { @if removable.iter().any(|role| role.name == grant.role) { (dialog_button("button small", remove, "Remove")) } },
        ]
    });
    let title = format!("This {} has no shares of its own", opened.noun(here.model()));
    let none = empty(Icon::Share, title, "Others may still reach it. The next tab lists them.");
    Ok(html! { (table(["Who", "Role", "Since", ""], rows, none)) (pager(here, &list)) })
}

async fn holder_list(here: &InTenant, opened: &Opened) -> Result<Markup> {
    let model = here.model();
    let all = model.resource_permissions();
    // What the lowest role gives comes first, since the most people hold that.
    let lowest = model.resource_type(opened.found.path[0].kind).roles.first();
    let basic = lowest.map(|role| role.held_here()).unwrap_or_default();
    let names = Vec::from_iter(model.names(basic).chain(model.names(all - basic)));
    let permission =
        names.iter().find(|name| **name == here.query.get("permission")).unwrap_or(&names[0]);
    let found =
        holders::list(&here.auth, &opened.by, &opened.name, permission, &here.query.paging())
            .await?;
    let rows = found.page.data.iter().map(|holder| {
        let email = holder.email.as_deref().unwrap_or_default();
        let (name, detail) =
            holder.display_name.as_deref().map_or((email, ""), |name| (name, email));
        [
            identity(name, detail, None),
            html! { (format::humanize(&holder.role)) },
            why(here, opened, holder),
        ]
    });
    let filters = html! {
        input type="hidden" name="show" value="access";
        select name="permission" aria-label="Permission" { @for name in &names { option selected[name == permission] { (name) } } }
    };
    Ok(filtered(
        filters,
        html! {
            @if found.anyone { (banner(Tone::Warning, html! { "Anyone holds " code { (permission) } " here, signed in or not." })) }
            (table(["Member", "Role", "Why"], rows, empty(Icon::People, "No member holds this by a role or a share", "Try another permission.")))
            (pager(here, &found.page))
        },
    ))
}

fn why(here: &InTenant, opened: &Opened, holder: &ResourceHolder) -> Markup {
    let (model, Surroundings { resource, ancestors, .. }) = (here.model(), &opened.found);
    let on = holder.granted_on.as_deref().unwrap_or_default();
    html! {
        @match holder.via {
            Via::Resource if on == resource.reference() => "Shared here",
            Via::Resource => @match ancestors.iter().find(|above| above.reference() == on) {
                Some(above) => { "Shared on " (link(here, above)) },
                None => { "Shared on " code { (on) } },
            },
            Via::Admin => "An administrator, whose role also counts on what is restricted",
            Via::Org => { "Their role in the " (format::noun(model, Level::Org)) },
            _ => { "Their role in the " (format::noun(model, opened.by.space().level)) },
        }
        @if let Some(group) = &holder.group { small { "Through the group " bdi { (group) } } }
        @if holder.as_member { small { "As a member" } }
    }
}

async fn contents(here: &InTenant, opened: &Opened) -> Result<Markup> {
    let filter = ResourceFilter {
        parent: Some(opened.found.resource.reference()),
        ..ResourceFilter::default()
    };
    let list = resources::list(&here.auth, &opened.by, &filter, &here.query.paging()).await?;
    let none = empty(Icon::Share, "Nothing that you can see", "What is in it is restricted.");
    Ok(
        html! { (shares::resource_table(here, &list, |name| here.href(page_of(name)), none)) (pager(here, &list)) },
    )
}
