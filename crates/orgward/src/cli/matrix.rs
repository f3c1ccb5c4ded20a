//! `orgward model matrix`: which role holds which permission.

use orgward_core::model::{LevelRules, Model, PermissionSet, ResourceRole, ResourceType, Role};
use serde_json::{Value, json};

use super::output::table;

pub fn as_text(model: &Model) -> String {
    let levels = model.levels().iter().map(|rules| level_table(model, rules));
    let types = model.resource_types().iter().map(|kind| type_table(model, kind));
    levels.chain(types).collect::<Vec<_>>().join("\n\n")
}

pub fn as_json(model: &Model) -> Value {
    let levels = model.levels().iter().map(|rules| level_json(model, rules));
    levels.chain(model.resource_types().iter().map(|kind| type_json(model, kind))).collect()
}

fn level_table(model: &Model, rules: &LevelRules) -> String {
    let row = |title: &str, cell: &dyn Fn(&Role) -> &str| -> Vec<String> {
        [title].into_iter().chain(model.roles(rules.level).map(cell)).map(str::to_owned).collect()
    };
    let mut rows = vec![row(&rules.label, &|role| &role.name)];
    rows.extend(model.permissions_at(rules.level).iter().map(|id| {
        row(&model.permission(id).name, &|role| match (
            role.permissions.contains(id),
            role.own.contains(id),
        ) {
            (true, _) => "yes",
            (_, true) => "own",
            _ => "-",
        })
    }));
    if model.roles(rules.level).any(|role| role.in_projects.is_some()) {
        let cells = model.roles(rules.level).map(|role| in_projects(model, role).unwrap_or("-"));
        rows.push(["(role in projects)"].into_iter().chain(cells).map(str::to_owned).collect());
    }
    table(&rows)
}

fn level_json(model: &Model, rules: &LevelRules) -> Value {
    let roles = model.roles(rules.level).map(|role| {
        let [permissions, own] = [role.permissions, role.own].map(|set| Vec::from_iter(model.names(set)));
        let in_projects = in_projects(model, role);
        json!({"name": role.name, "rank": role.rank, "permissions": permissions, "own": own, "in_projects": in_projects})
    });
    json!({"level": rules.level, "label": rules.label, "roles": roles.collect::<Value>()})
}

fn in_projects<'m>(model: &'m Model, role: &Role) -> Option<&'m str> {
    role.in_projects.map(|id| model.role(id).name.as_str())
}

fn type_table(model: &Model, kind: &ResourceType) -> String {
    let row = |title: &str, cell: &dyn Fn(&ResourceRole) -> &str| -> Vec<String> {
        let cells = kind.roles.iter().map(|role| cell(role));
        [title].into_iter().chain(cells).map(str::to_owned).collect()
    };
    let held = kind.roles.iter().fold(PermissionSet::default(), |set, role| set | role.held_here());
    let mut rows = vec![row(&kind.label, &|role| &role.name)];
    rows.extend(held.iter().map(|id| {
        row(&model.permission(id).name, &|role| match (
            role.permissions.contains(id),
            role.here_only.contains(id),
        ) {
            (true, _) => "yes",
            (_, true) => "here only",
            _ => "-",
        })
    }));
    rows.push(row("(may be public)", &|role| if role.is_public { "yes" } else { "-" }));
    table(&rows)
}

fn type_json(model: &Model, kind: &ResourceType) -> Value {
    let roles = kind.roles.iter().map(|role| {
        let [permissions, here_only] = [role.permissions, role.here_only].map(|set| Vec::from_iter(model.names(set)));
        json!({"name": role.name, "rank": role.rank, "permissions": permissions, "here_only": here_only, "public": role.is_public})
    });
    let parents = kind.parents.iter().map(|id| model.resource_type(*id).name.as_str());
    json!({
        "type": kind.name, "label": kind.label, "parents": parents.collect::<Value>(),
        "creator_role": kind.creator_role.as_ref().map(|role| &role.name),
        "roles": roles.collect::<Value>(),
    })
}
