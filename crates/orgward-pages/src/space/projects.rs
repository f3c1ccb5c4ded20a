//! An organization's projects.

use orgward_core::model::{Builtin, Level};
use orgward_server::access::SpaceRef;
use orgward_server::access::requirement::ProjectsCreate;
use orgward_server::features::spaces::{self, Space};
use orgward_server::fields::Status;
use orgward_server::paging::List;

use super::InSpace;
use crate::components::prelude::*;

fn noun(here: &InSpace) -> Result<String> {
    here.has_projects()
        .then(|| format::noun(here.model(), Level::Project))
        .ok_or_else(|| Error::not_found("page"))
}

pub async fn list(here: &InSpace, paging: &Paging) -> Result<(List<Space>, Markup)> {
    let (self_access, noun) = (here.self_access()?, noun(here)?);
    let projects = spaces::list(
        &here.auth,
        Level::Project,
        Some(&SpaceRef::of(Level::Org, here.space.id)),
        paging,
    )
    .await?;
    let grants = spaces::own_grants(&here.auth, self_access, &projects.data).await?;
    let rows = projects.data.iter().zip(grants).map(|(project, grants)| {
        let href = (!grants.is_empty() || here.is_admin()).then(|| home_of(project.level, project.id));
        [
            identity(&project.name, html! { @if project.status == Status::Suspended { (badge(Tone::Warning, "Suspended")) } }, href),
            grants.highest().map_or(muted("None"), |held| html! { (format::humanize(&held.role.name)) }),
            muted(format::date(project.created_at)),
        ]
    });
    let sees_all = here.holds(Builtin::ProjectsList)
        || here.own_role()?.is_some_and(|role| role.in_projects.is_some());
    let create = |label: String| dialog_button("", here.href("projects/new"), label);
    let advice = match (here.holds(Builtin::ProjectsCreate), sees_all) {
        (true, true) => {
            html! { (create(format!("Create the first {noun}"))) " to keep its keys and settings apart." }
        }
        (true, false) => {
            html! { (create("Create one".to_owned())) ", or ask an admin to add you to one." }
        }
        (false, true) => html! { "An admin can create one." },
        (false, false) => html! { "Ask an admin to add you to one." },
    };
    let title = match sees_all {
        true => format!("No {} yet", format::plural(&noun)),
        false => format!("You are in no {noun}"),
    };
    let shown = table(["Name", "Your role", "Created"], rows, empty(Icon::Box, title, advice));
    Ok((projects, shown))
}

pub async fn show(here: InSpace) -> Result<Page> {
    let (noun, (projects, shown)) = (noun(&here)?, list(&here, &here.query.paging()).await?);
    let page = Page::new(
        format::capital(&format::plural(&noun)),
        html! { "The " (format::plural(&noun)) " that you can see in " (here.name()) "." },
    );
    let page = page.actions(html! { @if here.holds(Builtin::ProjectsCreate) { (add_button(here.href("projects/new"), format!("New {noun}"))) } });
    Ok(page.body(html! { (shown) (pager(&here, &projects)) }))
}

pub async fn form(here: InSpace) -> Result<Panel> {
    let (noun, _) = (noun(&here)?, here.may::<ProjectsCreate>()?);
    let form = Form::new(format!("Create {noun}")).fields([Field::text("name", "Name")]);
    Ok(Panel::new(format!("New {noun}"), html! { "In " (here.name()) "." }).form(form))
}

pub async fn create(here: InSpace) -> Result<Redirect> {
    let new = input(json!({"name": here.form.get("name")}));
    let project = spaces::create_project(&here.auth, &here.space_ref, new).await?;
    let is_seen = here
        .auth
        .may::<orgward_server::access::requirement::CanView>(&SpaceRef::of(
            project.level,
            project.id,
        ))
        .await
        .is_ok();
    let next = if is_seen { home_of(project.level, project.id) } else { here.href("projects") };
    Ok(Redirect::to(next).with_flash(format!("{} is ready.", &*project.name)))
}
