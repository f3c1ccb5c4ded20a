//! The editor for a tenant's custom roles.

use orgward_core::decide::Grants;
use orgward_core::membership::Authority;
use orgward_core::model::{Level, Role};
use orgward_server::access::RoleDefinition;
use orgward_server::access::requirement::{OfTenant, RolesManage};
use orgward_server::features::members::indirect::IndirectChange;
use orgward_server::features::roles;
use serde_json::Value;

use super::effects::UNCONFIRMED;
use super::roles::{describe_at, permissions_at};
use super::{InSpace, indirect_effects};
use crate::components::prelude::*;

/// The ranks and permissions that the caller may give to a custom role of one level.
struct Grantable<'a> {
    here: &'a InSpace,
    level: Level,
    held: Option<Grants>,
}

impl<'a> Grantable<'a> {
    fn of(here: &'a InSpace, level: Level) -> Grantable<'a> {
        let held = match here.by.authority() {
            Authority::Unbounded => None,
            Authority::Member { grants, .. } if level == here.space.level => Some(grants.clone()),
            Authority::Member { grants, .. } => Some(grants.in_projects(here.model())),
        };
        Grantable { here, level, held }
    }

    fn outranks(&self, role: &Role) -> bool {
        let has_members = self
            .here
            .model()
            .level(self.level)
            .is_some_and(|rules| rules.direct_members && rules.top_role() != role.id);
        has_members
            && self
                .held
                .as_ref()
                .is_none_or(|held| held.highest().is_some_and(|own| role.rank < own.role.rank))
    }

    fn holds_all_of(&self, role: &Role) -> bool {
        self.held.as_ref().is_none_or(|held| {
            ((role.permissions - held.permissions()) | (role.own - held.permissions_as_owner()))
                .is_empty()
        })
    }

    /// What a role gives that the caller can't give.
    fn beyond(&self, definition: &RoleDefinition) -> Vec<String> {
        let model = self.here.model();
        let (Some(held), Some(role)) = (&self.held, definition.compile(model)) else {
            return Vec::new();
        };
        let lacking =
            (role.permissions - held.permissions()) | (role.own - held.permissions_as_owner());
        let in_projects = role.in_projects.map(|id| model.role(id));
        let in_projects = in_projects
            .filter(|role| !Grantable::of(self.here, Level::Project).holds_all_of(role))
            .map(|role| {
                let project = format::noun(model, Level::Project);
                format!("the role {} in every {project}", format::humanize(&role.name))
            });
        model.names(lacking).map(str::to_owned).chain(in_projects).collect()
    }

    fn ranks(&self) -> Vec<Choice> {
        self.here
            .model()
            .roles(self.level)
            .filter(|role| self.outranks(role))
            .map(|role| Choice::named(&role.name))
            .collect()
    }

    fn permissions(&self, for_own: bool) -> Vec<Choice> {
        let model = self.here.model();
        let held = self.held.as_ref().map_or(model.all_permissions(), |held| {
            if for_own { held.permissions_as_owner() } else { held.permissions() }
        });
        let offered = permissions_at(self.here, self.level).into_iter().filter(|id| {
            (model.expand_at(self.level, &[&model.permission(*id).name]) - held).is_empty()
                && !(for_own && id.builtin().is_some())
        });
        offered
            .map(|id| match (describe_at(self.here, self.level, id), &model.permission(id).name) {
                (about, name) if about.is_empty() => Choice::new(name, name),
                (about, name) => Choice { detail: Some(name.clone()), ..Choice::new(name, about) },
            })
            .collect()
    }

    fn fields(&self, old: Option<&RoleDefinition>) -> Vec<Field> {
        let (model, own) = (self.here.model(), self.permissions(true));
        let mut fields = vec![
            Field::text("description", "Description")
                .optional()
                .with_values(old.and_then(|old| old.description.as_ref())),
            Field::select("rank_of", "Same rank as", self.ranks())
                .with_values(old.map(|old| &old.rank_of))
                .hint("Rank decides who can manage whom, and gives no permission."),
            Field::some_of("permissions", "Permissions", self.permissions(false))
                .with_values(old.into_iter().flat_map(|old| &old.permissions)),
        ];
        if self.level == Level::Org && self.here.has_projects() {
            let below = Grantable::of(self.here, Level::Project);
            let choices = model
                .roles(Level::Project)
                .filter(|role| below.holds_all_of(role))
                .map(|role| Choice::named(&role.name));
            let field = Field::select(
                "in_projects",
                &format!("Role in every {}", format::noun(model, Level::Project)),
                [Choice::new("", "None")].into_iter().chain(choices),
            );
            fields.insert(2, field.with_values(old.and_then(|old| old.in_projects.as_ref())));
        }
        let has_own = !own.is_empty() || old.is_some_and(|old| !old.own.is_empty());
        fields.extend(has_own.then(|| {
            Field::some_of("own", "Only for what they own", own)
                .folded()
                .with_values(old.into_iter().flat_map(|old| &old.own))
        }));
        fields
    }
}

/// The section of the roles page that lists the custom roles.
pub fn list(here: &InSpace) -> Markup {
    if here.may::<OfTenant<RolesManage>>().is_err() {
        return html! {};
    }
    let (model, levels) =
        (here.model(), Level::ALL.into_iter().filter(|level| *level >= here.space.level));
    let custom = levels.clone().flat_map(|level| here.roles.at_level(level)).filter(|role| role.is_custom).map(|role| {
        let href = |page| here.href(format_args!("roles/{}/{page}", format::segment(&role.name)));
        let items = html! { @if Grantable::of(here, role.level).outranks(role) { (dialog_button("", href("edit"), "Edit")) (dialog_button("risky", href("delete"), "Delete")) } };
        [
            titled(&format::humanize(&role.name), role.description.as_deref().unwrap_or_default(), None),
            html! { (format::capital(&format::noun(model, role.level))) },
            html! { (format::humanize(&model.role(role.id).name)) },
            menu(&role.name, items),
        ]
    });
    let adders = html! {
        @for level in levels.filter(|level| !Grantable::of(here, *level).ranks().is_empty()) {
            @let label = if here.has_projects() { format!("New {} role", format::noun(model, level)) } else { "New role".to_owned() };
            (dialog_button("button", here.href(format_args!("roles/new?level={level}")), label))
        }
    };
    let none = empty(
        Icon::Shield,
        "No custom roles",
        "Make one where none of the roles above fits a job.",
    );
    section("Custom roles", adders, table(["Role", "For", "Rank of", ""], custom, none))
}

fn level(here: &InSpace) -> Level {
    here.query.get("level").parse().unwrap_or(here.space.level)
}

fn typed(form: &Values) -> Value {
    json!({
        "description": form.non_blank("description"), "rank_of": form.non_blank("rank_of"), "in_projects": form.non_blank("in_projects"),
        "permissions": form.all("permissions"), "own": form.all("own"),
    })
}

pub async fn new_form(here: InSpace) -> Result<Panel> {
    here.may::<OfTenant<RolesManage>>()?;
    if !here.model().level(level(&here)).is_some_and(|rules| rules.direct_members) {
        return Err(Error::not_found("page"));
    }
    let form = Form::new("Create role")
        .fields([Field::text("name", "Name")])
        .fields(Grantable::of(&here, level(&here)).fields(None));
    Ok(Panel::new(
        format!("New {} role", format::noun(here.model(), level(&here))),
        "You can give the role only permissions that you have yourself.",
    )
    .form(form))
}

pub async fn create(here: InSpace) -> Result<Redirect> {
    let mut new = typed(&here.form);
    (new["name"], new["level"]) = (json!(here.form.get("name").trim()), json!(level(&here)));
    roles::create(&here.auth, &here.space_ref, input(new)).await?;
    Ok(here.redirect_with_flash("roles", "The role is ready to be given."))
}

pub async fn edit_form(here: InSpace) -> Result<Panel> {
    let old = roles::definition(&here.auth, here.may()?, &here.item_id()).await?;
    let grantable = Grantable::of(&here, old.level);
    let beyond = grantable.beyond(&old).join(", ");
    let warning = html! { @if !beyond.is_empty() {
        (banner(Tone::Warning, format!("This role gives more than you have: {beyond}. You can save it only if you take that away.")))
    } };
    let form = Form::editing(old.version(), "Save").fields(grantable.fields(Some(&old)));
    Ok(Panel::new(
        format!("Edit {}", format::humanize(&old.name)),
        "It changes at once for everyone who has it.",
    )
    .body(warning)
    .form(form))
}

pub async fn edit(here: InSpace) -> Result<Redirect> {
    let (name, patch) = (here.item_id(), typed(&here.form));
    roles::update(&here.auth, &here.space_ref, &name, input(patch)).await?;
    Ok(here.redirect_with_flash("roles", "The role is saved."))
}

pub async fn delete_form(here: InSpace) -> Result<Panel> {
    let old = roles::definition(&here.auth, here.may()?, &here.item_id()).await?;
    let means = Grantable::of(&here, old.level);
    let others = here
        .roles
        .at_level(old.level)
        .filter(|role| role.name != old.name && means.outranks(role) && means.holds_all_of(role));
    let usage = roles::usage(&here.auth, here.may()?, &old).await?;
    let counts = [
        (usage.members, "member"),
        (usage.groups, "group"),
        (usage.invitations, "pending invitation"),
    ];
    let holders = counts.into_iter().filter(|(count, _)| *count > 0);
    let holders: Vec<_> = holders
        .map(|(count, noun)| format::count(count, noun))
        .chain(usage.is_sso_default.then(|| "newcomers by single sign-on".to_owned()))
        .collect();
    let title = format!("Delete {}?", format::humanize(&old.name));
    if holders.is_empty() {
        return Ok(Panel::new(title, "Nobody holds it. This can't be undone.")
            .form(Form::danger("Delete")));
    }
    let choices = [Choice::new("", "Choose a role")]
        .into_iter()
        .chain(others.map(|role| Choice::named(&role.name)));
    let field = Field::select("replacement", "Whoever has it becomes", choices);
    let intro = format!("It is in use, by {}. This can't be undone.", holders.join(", "));
    Ok(Panel::new(title, intro)
        .form(Form::danger("Delete").hidden(UNCONFIRMED, "yes").fields([field])))
}

pub async fn delete(here: InSpace) -> Result<View> {
    let (name, replacement) =
        (here.item_id(), here.form.non_blank("replacement").map(str::to_owned));
    let change =
        IndirectChange::DeleteRole { name: name.clone(), replacement: replacement.clone() };
    if let Some(role) = &replacement
        && let Some(effects) = indirect_effects::to_confirm(&here, change).await
    {
        let intro = format!("Whoever has it becomes {}.", format::humanize(role));
        let panel = Panel::new(format!("Delete {}?", format::humanize(&name)), intro);
        return Ok(panel
            .body(effects)
            .form(Form::danger("Delete").hidden("replacement", role))
            .into());
    }
    roles::delete(&here.auth, &here.space_ref, &name, Ok(replacement)).await?;
    Ok(here.redirect_with_flash("roles", "The role is deleted.").into())
}
