//! A space's policies, their versions, and where they apply.

use orgward_core::model::{Builtin, Level};
use orgward_server::access::SpaceRef;
use orgward_server::access::requirement::PoliciesManage;
use orgward_server::features::policies::{Assignment, NewPolicy};
use orgward_server::features::{groups, policies, spaces};
use orgward_server::fields::Document;
use orgward_server::message;

use super::InSpace;
use crate::components::prelude::*;

const ALL: Paging = Paging { limit: Paging::MAX_LIMIT, cursor: None };

/// The prefix that marks a group, rather than a project, in the list of assignment targets.
const GROUP: &str = "group:";

fn href(here: &InSpace, name: &str, page: &str) -> String {
    here.href(format_args!("policies/{}/{page}", format::segment(name)))
}

/// Pretty-prints a one-line document. Parsing it as JSON would reorder keys and round numbers.
fn indented(document: &Document) -> String {
    const DEEPEST_INDENT: usize = 12;
    let text = document.text();
    if text.contains('\n') {
        return text.to_owned();
    }
    let line = |depth: usize| format!("\n{}", "  ".repeat(depth.min(DEEPEST_INDENT)));
    let (mut shown, mut depth, mut last) = (String::new(), 0, ' ');
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        // Indenting many short, deep values would make a page of tens of megabytes.
        if shown.len() > 4 * text.len().max(1024) {
            return text.to_owned();
        }
        if letter.is_whitespace() {
            continue;
        }
        let (opened, closes) = (matches!(last, '{' | '['), matches!(letter, '}' | ']'));
        depth = depth + usize::from(opened) - usize::from(closes);
        if opened != closes || last == ',' {
            shown.push_str(&line(depth));
        } else if last == ':' {
            shown.push(' ');
        }
        shown.push(letter);
        last = letter;
        while letter == '"'
            && let Some(quoted) = letters.next()
        {
            shown.push(quoted);
            match quoted {
                '\\' => shown.extend(letters.next()),
                '"' => break,
                _ => {}
            }
        }
    }
    shown
}

pub async fn show(here: InSpace) -> Result<Page> {
    let (list, manages) = (
        policies::list(&here.auth, here.may()?, &here.query.paging()).await?,
        here.holds(Builtin::PoliciesManage),
    );
    let names = here.authors(list.data.iter().map(|policy| policy.updated_by).collect()).await?;
    let applying = policies::applying(&here.auth, here.may()?).await?;
    let own = list.data.iter().map(|policy| [
        titled(&policy.name, format!("Version {}", policy.version), Some(href(&here, &policy.name, "document"))),
        if applying.iter().any(|applied| applied.id == policy.id) { badge(Tone::Good, "Yes") } else { badge(Tone::Plain, "No") },
        html! { bdi { (names.get(policy.updated_by)) } small { (format::relative(policy.updated_at, here.now())) } },
    ]);
    let every_own = policies::list(&here.auth, here.may()?, &ALL).await?.data;
    let inherited: Vec<_> = applying
        .iter()
        .filter(|applied| every_own.iter().all(|own| own.id != applied.id))
        .collect();
    let advice = if manages { "Write one, and then assign it." } else { "An admin can write one." };
    let page = Page::new(
        "Policies",
        format!("Rules that {} enforces where they are assigned.", here.product()),
    );
    Ok(page.actions(html! { @if manages { (add_button(here.href("policies/new"), "New policy")) } }).body(html! {
        (table(["Policy", "Applies here", "Changed by"], own, empty(Icon::Page, format!("This {} has no policies of its own", here.noun()), advice)))
        (pager(&here, &list))
        @if !inherited.is_empty() {
            (section(format!("From the {}", format::noun(here.model(), Level::Org)), html! {}, html! {
                div.folds { @for policy in inherited {
                    details { summary { (titled(&policy.name, format!("Version {}", policy.version), None)) } (code_block(&indented(&policy.document))) }
                } }
            }))
        }
    }))
}

pub async fn show_one(here: InSpace) -> Result<Page> {
    let (auth, name, manages) = (&here.auth, here.item_id(), here.holds(Builtin::PoliciesManage));
    let policy = policies::get(auth, here.may()?, &name).await?;
    let versions = policies::versions(auth, here.may()?, &name, &here.query.paging()).await?;
    let names =
        here.authors(versions.data.iter().map(|version| version.updated_by).collect()).await?;
    let assignments = policies::assignments(auth, here.may()?, &name, &ALL).await?.data;
    let spaces =
        spaces::listed_among(auth, &assignments.iter().map(|to| to.space_id).collect::<Vec<_>>())
            .await?;
    let groups = policies::assigned_groups(auth, here.may()?, &assignments).await?;
    let assigned = assignments.iter().map(|to| {
        let (space, group) = (
            spaces.iter().find(|space| space.id == to.space_id),
            groups.iter().find(|group| Some(group.id) == to.group_id),
        );
        let end = href(&here, &name, &format!("assignments/{}/end", to.id));
        [
            match (group, space) {
                (Some(group), _) => {
                    identity(&format::group(&group.name, group.source), "Group", None)
                }
                (_, Some(space)) => identity(
                    &space.name,
                    format::capital(&format::noun(here.model(), space.level)),
                    None,
                ),
                _ => identity("One that you can't see", "", None),
            },
            muted(format::date(to.created_at)),
            html! { @if manages { (dialog_button("button small", end, "Unassign")) } },
        ]
    });
    let act = |class, page, label| html! { @if manages { (dialog_button(class, href(&here, &name, page), label)) } };
    let page = Page::new(&*policy.name, format!("Version {}", policy.version))
        .back_link("Policies", here.href("policies"));
    Ok(page.actions(html! { (act("button risky", "delete", "Delete")) (act("button primary", "edit", "Edit")) }).body(html! {
        (code_block(&indented(&policy.document)))
        (section("Applies in", act("button", "assign", "Assign"), table(["Where", "Since", ""], assigned, empty(Icon::Page, "Nowhere yet", "A policy does nothing until it is assigned."))))
        (section("Versions", html! {}, html! {
            div.folds { @for version in &versions.data {
                @let detail = html! { bdi { (names.get(version.updated_by)) } ", " (format::moment(version.updated_at)) };
                details { summary { (titled(&format!("Version {}", version.version), detail, None)) } (code_block(&indented(&version.document))) }
            } }
            (pager(&here, &versions))
        }))
    }))
}

fn document_field() -> Field {
    Field::lines("document", "Document, in JSON", 12)
}

fn document(form: &Values) -> Result<Document> {
    serde_json::from_str(form.get("document")).map_err(|problem| {
        Error::invalid("document", message!("not-json", problem = problem.to_string()))
    })
}

pub async fn new_form(here: InSpace) -> Result<Panel> {
    here.may::<PoliciesManage>()?;
    Ok(Panel::new("New policy", "")
        .form(Form::new("Create policy").fields([Field::text("name", "Name"), document_field()])))
}

pub async fn create(here: InSpace) -> Result<Redirect> {
    let new = here
        .form
        .parsed("name")
        .and_then(|name| Ok(NewPolicy { name, document: document(&here.form)? }));
    let policy = policies::create(&here.auth, &here.space_ref, new).await?;
    Ok(Redirect::to(href(&here, &policy.name, "document"))
        .with_flash("The policy is created. Assign it to put it in force."))
}

pub async fn edit_form(here: InSpace) -> Result<Panel> {
    here.may::<PoliciesManage>()?;
    let policy = policies::get(&here.auth, here.may()?, &here.item_id()).await?;
    let form = Form::editing(policy.version(), "Save as a new version")
        .fields([document_field().with_value(policy.document.text())]);
    Ok(Panel::new(
        format!("Edit {}", &*policy.name),
        "It is in force at once, wherever it is assigned.",
    )
    .form(form))
}

fn redirect_to_policy(here: &InSpace, notice: impl Into<String>) -> Redirect {
    Redirect::to(href(here, &here.item_id(), "document")).with_flash(notice)
}

pub async fn edit(here: InSpace) -> Result<Redirect> {
    let (name, document) = (here.item_id(), document(&here.form));
    let (policy, _) = policies::write(&here.replacing(), &here.space_ref, &name, document).await?;
    Ok(redirect_to_policy(&here, format!("Version {} is saved.", policy.version)))
}

/// Fails if the policy doesn't exist. `None` for a caller who may manage policies but not read them.
async fn assignments(here: &InSpace) -> Result<Option<Vec<Assignment>>> {
    let Ok(by) = here.may() else { return Ok(None) };
    Ok(Some(policies::assignments(&here.auth, by, &here.item_id(), &ALL).await?.data))
}

pub async fn assign_form(here: InSpace) -> Result<Panel> {
    here.may::<PoliciesManage>()?;
    assignments(&here).await?;
    let mut choices = vec![Choice::new("", format!("All of {}", &*here.space.name))];
    if here.has_projects() {
        let projects = spaces::list(
            &here.auth,
            Level::Project,
            Some(&SpaceRef::of(Level::Org, here.space.id)),
            &ALL,
        )
        .await?;
        choices.extend(projects.data.iter().map(|project| Choice::new(project.id, &*project.name)));
    }
    if here.space.org_id.is_none() && groups::require_reader(&here.by).is_ok() {
        let groups = groups::list(&here.auth, here.may()?, None, &ALL).await?.data;
        choices.extend(groups.iter().map(|group| {
            Choice::new(
                format!("{GROUP}{}", group.id),
                format!("The group {}", format::group(&group.name, group.source)),
            )
        }));
    }
    let form = Form::new("Assign").fields([Field::select("project", "Where", choices)]);
    Ok(Panel::new(format!("Assign {}", here.item_id()), "It is in force there at once.").form(form))
}

pub async fn assign(here: InSpace) -> Result<Redirect> {
    let (name, to) = (
        here.item_id(),
        input(match here.form.get("project").strip_prefix(GROUP) {
            Some(group) => json!({"group": group}),
            None => json!({"project": here.form.non_blank("project")}),
        }),
    );
    policies::assign(&here.auth, &here.space_ref, &name, to).await?;
    Ok(redirect_to_policy(&here, "The policy is assigned."))
}

pub async fn unassign_form(here: InSpace) -> Result<Panel> {
    here.may::<PoliciesManage>()?;
    let mut place = "this place".to_owned();
    if let Some(mut all) = assignments(&here).await? {
        all.retain(|to| to.id.to_string() == here.params.get("assignment"));
        let space = all.first().ok_or_else(|| Error::not_found("assignment"))?.space_id;
        let group = policies::assigned_groups(&here.auth, here.may()?, &all).await?.pop();
        match (group, spaces::listed_among(&here.auth, &[space]).await?.pop()) {
            (Some(group), _) => {
                place = format!("the group {}", format::group(&group.name, group.source))
            }
            (_, Some(space)) => place = space.name.to_string(),
            _ => {}
        }
    }
    let intro = "This assignment ends at once. The policy's other assignments stay.";
    Ok(Panel::new(format!("Unassign {} from {place}?", here.item_id()), intro)
        .form(Form::danger("Unassign")))
}

pub async fn unassign(here: InSpace) -> Result<Redirect> {
    let (name, id) = (here.item_id(), here.params.get("assignment").to_owned());
    policies::unassign(&here.auth, &here.space_ref, &name, &id).await?;
    Ok(redirect_to_policy(&here, "The policy is unassigned."))
}

pub async fn delete_form(here: InSpace) -> Result<Panel> {
    here.may::<PoliciesManage>()?;
    let assigned = match assignments(&here).await?.map(|all| all.len()) {
        Some(0) => " It is assigned nowhere.".to_owned(),
        Some(count) if count < ALL.limit.into() => {
            format!(
                " It has {}, and stops applying at once.",
                format::count(count as i64, "assignment")
            )
        }
        _ => " It stops applying at once, wherever it is assigned.".to_owned(),
    };
    let intro = format!("Its versions go with it.{assigned} This can't be undone.");
    let form = match here.may() {
        Ok(by) => Form::confirming(
            policies::get(&here.auth, by, &here.item_id()).await?.version(),
            "Delete",
        ),
        Err(_) => Form::danger("Delete"),
    };
    Ok(Panel::new(format!("Delete {}?", here.item_id()), intro).form(form))
}

pub async fn delete(here: InSpace) -> Result<Redirect> {
    policies::delete(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("policies", "The policy is deleted."))
}
