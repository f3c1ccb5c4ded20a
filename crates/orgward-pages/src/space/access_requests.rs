//! Asking for a role in a space, or on one of its resources.

use orgward_server::features::approvals::access_requests::{self, AccessRequest, NewAccessRequest};
use orgward_server::features::resources::{self, ResourceRef};

use super::{InTenant, durations, sharing};
use crate::components::prelude::*;

fn form(title: String, roles: Vec<Choice>) -> Panel {
    let lowest = roles.first().map(|role| role.value.clone());
    let fields = [
        Field::one_of("role", "Role", roles).with_values(lowest),
        Field::lines("reason", "Why you need it", 3),
        durations::field(Some("With no end")),
    ];
    let intro = "Those who could give you the role see your request, and one of them decides.";
    Panel::new(title, intro).form(Form::new("Ask for access").fields(fields))
}

pub async fn role_form(here: InTenant) -> Result<Panel> {
    let space = here.by.space();
    let top = here
        .model()
        .level(space.level)
        .filter(|rules| rules.direct_members)
        .map(|rules| rules.top_role());
    let top = top.ok_or_else(|| Error::not_found("page"))?;
    let roles =
        here.frame.roles.at_level(space.level).filter(|role| !space.is_tenant() || role.id != top);
    let title = format!("Ask for a role in this {}", format::noun(here.model(), space.level));
    Ok(form(title, roles.map(|role| Choice::role(role)).collect()))
}

/// An app links here from its "no access" page, so the form needs no right on the resource, and
/// tells nothing about it.
pub async fn resource_form(here: InTenant) -> Result<Panel> {
    here.resources()?;
    let kind = here.model().resource_type_named(&ResourceRef::parse(&here.item_id()).kind);
    let kind = kind.ok_or_else(|| Error::not_found("page"))?;
    let title = format!("Ask for access to this {}", kind.label.to_lowercase());
    Ok(form(title, kind.roles.iter().map(|role| sharing::role_choice(role)).collect()))
}

pub async fn request<const ON_RESOURCE: bool>(here: InTenant) -> Result<Redirect> {
    let [role, reason] = ["role", "reason"].map(|name| here.form.get(name).to_owned());
    let resource = ON_RESOURCE.then(|| here.item_id());
    let new = durations::chosen(&here).map(|duration| NewAccessRequest {
        role,
        resource,
        reason,
        duration,
    });
    let approval = access_requests::request(&here.auth, &here.space_ref, new).await?;
    let page = here.href(format_args!("approvals/{}", approval.id));
    Ok(Redirect::to(page).with_flash("Your request waits for a decision."))
}

/// The rows that describe a request on its page. A resource's name shows only to those who see it.
pub async fn facts(here: &InTenant, request: &AccessRequest) -> Markup {
    let seen = match request.resource.as_ref().zip(here.resources().ok()) {
        Some((name, by)) => resources::get(&here.auth, &by, &ResourceRef::parse(name)).await.ok(),
        None => None,
    };
    html! {
        (fact("Role", format::humanize(&request.role)))
        @match (&seen, &request.resource) {
            (Some(resource), _) => (fact("On", sharing::link(here, resource))),
            (None, Some(name)) => (fact("On", html! { code { (name) } })),
            (None, None) => {},
        }
        (fact("For", request.duration.map_or("No set time".to_owned(), |duration| duration.in_words())))
    }
}

pub fn what_approving_does(request: &AccessRequest) -> String {
    let lasting = request
        .duration
        .map(|duration| format!(" for {}", duration.in_words()))
        .unwrap_or_default();
    let role = format::humanize(&request.role);
    format!(
        "You give them the role {role}{lasting}. If your own right to give it ends sooner, theirs ends with it."
    )
}
