//! A small company for any model: a space at each level, and someone in each role.

use anyhow::Context;
use orgward_core::model::{Level, Model, Role};
use serde_json::{Value, json};

use super::seeder::Seeder;
use super::welcome::{Tour, secret_of};

/// Limited because each user costs a password hash and a row of output.
const MAX_PEOPLE_PER_LEVEL: usize = 8;

pub async fn load(seeder: &Seeder<'_>, password: &str) -> anyhow::Result<Tour> {
    seeder.go_to(1);
    seeder.add_administrator(password).await?;
    let model = seeder.model();
    let tenant = model.levels().first().context("the model has no level")?;
    // The plan with the most seats. A plan without `seats` is unlimited.
    let plan = model.plans.iter().max_by_key(|plan| plan.seats.unwrap_or(u32::MAX));
    let (mut people, mut spaces) = (Vec::<String>::new(), Vec::new());
    for rules in model.levels() {
        let (level, is_tenant) = (rules.level, rules.level == tenant.level);
        let (name, id) = if is_tenant { ("Acme Labs", "acme") } else { ("Website", "website") };
        let mut space =
            json!({"name": name, "external_id": id, "org": (!is_tenant).then_some("acme")});
        spaces.push(format!("the {} `{id}`", rules.label.to_lowercase()));
        let mut roles = rules.roles().iter().rev().map(|role| model.role(*role));
        if is_tenant && let Some(top) = roles.next() {
            let owner = user_id(top, is_tenant, &people);
            seeder.add_user(&owner, &top.name, Some(password)).await?;
            (space["owner"], space["plan"]) = (json!(owner), json!(plan.map(|plan| &plan.name)));
            people.push(owner);
        }
        seeder.call("", &format!("POST {level}s"), space).await?;
        for role in roles.take(MAX_PEOPLE_PER_LEVEL).filter(|_| rules.direct_members) {
            let user = user_id(role, is_tenant, &people);
            seeder.add_user(&user, &role.name, Some(password)).await?;
            // The model's seat limit or its one-owner rule may refuse this member.
            let member = json!({"user": user, "role": role.name});
            match seeder.attempt("", &format!("POST {level}s/{id}/members"), member).await? {
                (true, _) => people.push(user),
                (false, _) => {
                    _ = seeder.call("", &format!("DELETE users/{user}"), json!({})).await?
                }
            }
        }
    }

    let (level, top) = (tenant.level, model.role(tenant.top_role()));
    let (owner, permission) = (&people[0], sample_permission(model, top));
    let key = json!({"name": "Sample key", "scopes": Vec::from_iter(permission)});
    let (_, key) = seeder.attempt("", &format!("POST {level}s/acme/keys"), key).await?;
    Ok(Tour {
        about: format!(
            "It has {}, with people who are named after their roles.",
            spaces.join(" and ")
        ),
        people: seeder.roster(people.iter().map(String::as_str)).await?,
        key: secret_of(&key).map(|secret| ("acme".to_owned(), secret)),
        question: question(owner, level, top, permission),
    })
}

/// A unique user id from a role's name. The name may hold any text, but the id goes into an email
/// address.
fn user_id(role: &Role, is_tenant: bool, taken: &[String]) -> String {
    let mut slug = slug::slugify(&role.name);
    slug.truncate(32);
    let slug = Some(slug.trim_end_matches('-')).filter(|slug| !slug.is_empty()).unwrap_or("user");
    let id = if is_tenant { slug.to_owned() } else { format!("website-{slug}") };
    let numbered = (2..).map(|number| format!("{id}-{number}"));
    [id.clone()].into_iter().chain(numbered).find(|id| !taken.contains(id)).unwrap_or_default()
}

/// A permission that the role holds, preferably one of the app's own.
fn sample_permission<'m>(model: &'m Model, role: &Role) -> Option<&'m str> {
    let id = role.permissions.iter().min_by_key(|id| id.builtin().is_some())?;
    Some(&model.permission(id).name)
}

fn question(user: &str, level: Level, role: &Role, permission: Option<&str>) -> (String, String) {
    let (field, name) = permission.map_or(("min_role", &*role.name), |name| ("permission", name));
    let check: Value = json!({"user": user, field: name, level.name(): "acme"});
    (format!("Does {user} hold `{name}` in acme?"), check.to_string())
}
