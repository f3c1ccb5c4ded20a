//! Keeps the role model and the stored data consistent with each other.

mod store;

use anyhow::{Context, ensure};
use orgward_core::action::Action;
use orgward_core::chain::Digest;
use orgward_core::ids::ChainId;
use orgward_core::model::{Builtin, Level, Model, Owners, RoleId, presets};
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, migrate};
use orgward_platform::error::Result;
use serde_json::json;

use crate::access::cache::StoredModel;
use crate::access::requirement::CanView;
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx};
use crate::features::resources::grants;
use crate::features::{members, resources, roles, sso};

/// The setting that holds the digest of a model that the data is known to fit. It saves startup
/// from scanning all the data.
const VERIFIED_MODEL: &str = "data_fits_model";
/// The setting that holds the digest of the previous model, if that model was replaced while other
/// nodes were still running with it.
const REPLACED_MODEL: &str = "ousted_model";

/// The model that was last served, or else the default. For commands that take no model.
pub async fn last_served(conn: &Reader) -> anyhow::Result<Model> {
    let source = StoredModel::source(conn).await?;
    Ok(Model::parse(source.as_deref().unwrap_or(presets::DEFAULT.source))?)
}

/// Fails if the data doesn't fit this process's model, or if running nodes have a different model
/// that may not be replaced. Returns whether adopting the model takes over from running nodes.
pub async fn check_may_adopt(auth: &AuthContext) -> anyhow::Result<bool> {
    let model = auth.facts().model();
    if is_known_to_fit(auth).await? {
        return Ok(false);
    }
    let in_force = StoredModel::source(auth.readers()).await?;
    let is_upgrade = in_force.as_ref().is_some_and(|old| presets::is_upgrade(old, model.source()));
    let takes_over = in_force.as_ref().is_some_and(|source| source != model.source())
        && auth.app().cache.has_other_nodes().await?;
    ensure!(
        !takes_over || is_upgrade || auth.app().settings.replace_model,
        "other nodes are running with another role model. Give this one the same --model, or pass \
         --replace-model: they then answer 503 until they are restarted with the new one"
    );
    // A supervisor may keep restarting an old node. Without this check, that node would restore the
    // replaced model as soon as it started while no other node was running.
    ensure!(
        auth.app().settings.replace_model
            || store::setting(auth.readers(), REPLACED_MODEL).await? != Some(digest_of(model)),
        "this role model has been replaced. Give this node the new one, or pass --replace-model to go back"
    );
    verify(auth.readers(), model).await?;
    check_new_builtins(auth.readers(), model, in_force.as_deref()).await?;
    Ok(takes_over)
}

/// Fails if a permission becomes built in while a key or custom role names an app permission of the
/// same name. The key or role would otherwise silently gain the built-in permission.
async fn check_new_builtins(conn: &Reader, model: &Model, old: Option<&str>) -> anyhow::Result<()> {
    let old = old.and_then(|source| Model::parse(source).ok());
    for builtin in Builtin::OPTIONAL.iter().copied().filter(|builtin| model.has(*builtin)) {
        if old.as_ref().is_some_and(|old| old.has(builtin)) {
            continue;
        }
        let holders = store::keys_and_roles_naming(conn, builtin.name()).await?;
        ensure!(
            holders.is_empty(),
            "this role model makes `{}` a built-in permission, which these would gain. Under the \
             present model, revoke each key and take it out of each role:\n  {}",
            builtin.name(),
            holders.join("\n  ")
        );
    }
    Ok(())
}

async fn is_known_to_fit(auth: &AuthContext) -> Result<bool> {
    Ok(store::setting(auth.readers(), VERIFIED_MODEL).await?
        == Some(digest_of(auth.facts().model())))
}

fn digest_of(model: &Model) -> String {
    hex::encode(Digest::of(model.source()).0)
}

/// Makes this process's model the model of the installation, if [`check_may_adopt`] allows it.
pub async fn adopt(auth: &AuthContext) -> anyhow::Result<()> {
    if is_known_to_fit(auth).await? {
        return Ok(());
    }
    let takes_over = check_may_adopt(auth).await?;
    // Other nodes keep writing under the old model until they learn of the new model. So after a
    // takeover no digest is stored, and the next start verifies the data again.
    let digest = if takes_over { String::new() } else { digest_of(auth.facts().model()) };
    let recorded = auth.change_system(Action::ModelChanged, async move |tx, _| {
        let before = StoredModel::source(tx).await?.map(Digest::of);
        let after = Digest::of(tx.model().source());
        // Only a replaced model gets an audit entry. The first start, and a restart, get none.

        tx.bookkeeping(store::set(tx, VERIFIED_MODEL, &digest)).await?;
        tx.bookkeeping(store::set_model(tx, tx.model())).await?;
        let replaced = before.filter(|before| *before != after);
        if let Some(before) = replaced {
            let replaced_model = if takes_over { hex::encode(before.0) } else { String::new() };
            store::set(tx, REPLACED_MODEL, &replaced_model).await?;
        }

        let event = replaced.map(|before| {
            let event = Event::new(Action::ModelChanged, "system", ChainId::SYSTEM);
            event.before_after(json!({"sha256": before}), json!({"sha256": after}))
        });
        Ok(Changed::with_events((), event))
    });
    Ok(recorded.await?)
}

/// Fails if the data uses a level, role or plan that the model lacks, or breaks an invariant. It
/// also runs before a migration, so its queries must work on every released schema.
pub(crate) async fn verify(conn: &Reader, model: &Model) -> anyhow::Result<()> {
    let mut problems = Vec::new();
    for (level, count) in store::levels_in_use(conn).await? {
        if model.level(level).is_none() {
            problems.push(format!("it has no {level} level, but {count} such space(s) exist"));
        }
    }
    for (level, role, count) in store::roles_in_use(conn).await? {
        let Some(rules) = model.level(level) else { continue };
        if !rules.direct_members {
            problems.push(format!("it has no direct project members, but {count} hold `{role}`"));
        } else if model.role_named(level, &role).is_none() {
            problems.push(format!(
                "it lacks the {level} role `{role}`, which {count} member(s) hold: move them with \
                 `orgward model rename-role`"
            ));
        }
    }
    for (level, name, rank_of) in store::custom_roles(conn).await? {
        let top = model.level(level).map(|rules| rules.top_role());
        if model.role_named(level, &name).is_some() {
            problems.push(format!(
                "a tenant has a custom {level} role `{name}`: call the model's role otherwise"
            ));
        } else if model.role_named(level, &rank_of).is_none_or(|peer| Some(peer.id) == top) {
            problems.push(format!(
                "the custom role `{name}` has the rank of `{rank_of}`, which must be a {level} role below \
                 the top one: keep it so, or use `orgward model rename-role`"
            ));
        }
    }
    if migrate::has_applied(conn, "0012_resources").await? {
        problems.extend(resource_problems(conn, model).await?);
    }
    for (plan, count) in store::plans_in_use(conn).await? {
        if model.plan_named(&plan).is_none() {
            problems.push(format!(
                "it lacks the plan `{plan}`, which {count} tenant(s) are on: keep it until they are moved"
            ));
        }
    }
    // Skipped after other problems, since a missing role would be reported again as missing owners.
    if problems.is_empty() {
        problems = broken_invariants(conn, model).await?;
    }
    ensure!(
        problems.is_empty(),
        "the role model doesn't fit the data (is --model the one that you meant?):\n  {}",
        problems.join("\n  ")
    );
    Ok(())
}

async fn resource_problems(conn: &Reader, model: &Model) -> Result<Vec<String>> {
    let mut problems = Vec::new();
    for (kind, count) in resources::kinds_in_use(conn).await? {
        if model.resource_type_named(&kind).is_none() {
            problems.push(format!(
                "it lacks the resource type `{kind}`, which {count} resource(s) have"
            ));
        }
    }
    for (kind, parent) in resources::nestings_in_use(conn).await? {
        let both = model.resource_type_named(&kind).zip(model.resource_type_named(&parent));
        if both.is_some_and(|(kind, parent)| !kind.parents.contains(&parent.id)) {
            problems.push(format!("it lets no `{kind}` sit in a `{parent}`, but some do"));
        }
    }
    for (kind, role, count) in grants::roles_in_use(conn).await? {
        if model.resource_type_named(&kind).is_some_and(|kind| kind.role_named(&role).is_none()) {
            problems.push(format!(
                "it lacks the {kind} role `{role}`, which {count} grant(s) give: move them with \
                 `orgward model rename-role --type {kind}`"
            ));
        }
    }
    for (level, role) in grants::min_roles_in_use(conn).await? {
        if model.role_named(level, &role).is_none() {
            problems.push(format!(
                "it lacks the {level} role `{role}`, which grants to `members:{role}` name: move them \
                 with `orgward model rename-role`"
            ));
        }
    }
    Ok(problems)
}

async fn broken_invariants(conn: &Reader, model: &Model) -> Result<Vec<String>> {
    let mut counted = Vec::new();
    for rules in model.levels() {
        let (level, top) = (rules.level, &model.role(rules.top_role()).name);
        let ownerless = store::tenants_without(conn, level, top).await?;
        counted.push((ownerless, format!("{level}(s) would have no `{top}`")));
        if rules.owners == Owners::One {
            let crowded = store::spaces_with_several(conn, level, top).await?;
            counted.push((crowded, format!("{level}(s) would have more than one `{top}`")));
        }
    }
    if model.signup.one_tenant_per_user {
        let roaming = store::users_in_several_tenants(conn).await?;
        counted.push((roaming, "user(s) belong to more than one tenant".to_owned()));
    }
    let strays = store::project_members_outside_their_tenant(conn).await?;
    counted.push((strays, "project member(s) are not in the project's organization".to_owned()));
    counted.push((
        store::spaces_miscounted(conn).await?,
        "space(s) have a wrong count of members".to_owned(),
    ));
    let broken = counted.into_iter().filter(|(count, _)| *count > 0);
    Ok(broken.map(|(count, problem)| format!("{count} {problem}")).collect())
}

/// Moves every holder of `from` at a level to the role `to`, one space at a time. Returns the
/// number of members moved.
pub async fn rename_role(
    auth: &AuthContext,
    level: Level,
    from: &str,
    to: RoleId,
) -> anyhow::Result<usize> {
    auth.privileged()?;
    auth.app().db.transact(async |conn| store::set(conn, VERIFIED_MODEL, "").await).await?;
    let spaces = store::spaces_with(auth.readers(), level, from).await?;
    let tenants = store::tenants_building_on(auth.readers(), level, from).await?;
    ensure!(!spaces.is_empty() || !tenants.is_empty(), "nobody holds the {level} role `{from}`");
    for (id, tenant_level) in tenants {
        let (tenant, from) = (SpaceRef::of(tenant_level, id), from.to_owned());
        let rebuilt =
            auth.change(&tenant, Action::RoleUpdated, AuditTarget::Space, async move |tx, by| {
                roles::follow_rename(tx, by, &from, tx.model().role(to)).await
            });
        rebuilt.await.with_context(|| format!("stopped at the custom roles of {id}"))?;
    }
    let mut total = 0;
    for id in spaces {
        let (space, from) = (SpaceRef { level, name: id.to_string() }, from.to_owned());
        let moved = auth.change(
            &space,
            Action::RoleRenamed,
            AuditTarget::Space,
            async move |tx, by: Granted<CanView>| {
                let to = tx.model().role(to);

                sso::rename_role(tx, id, &from, to).await?;
                members::rename_role(tx, by.space(), &from, to).await
            },
        );
        total += moved
            .await
            .with_context(|| format!("stopped at {level} {id}, after {total} member(s)"))?;
    }
    Ok(total)
}

/// Turns every grant of the role `from` on resources of a type into a grant of `to`, one space at a
/// time. Returns the number of grants moved.
pub async fn rename_resource_role(
    auth: &AuthContext,
    kind: &str,
    from: &str,
    to: &str,
) -> anyhow::Result<usize> {
    auth.privileged()?;
    auth.app().db.transact(async |conn| store::set(conn, VERIFIED_MODEL, "").await).await?;
    let spaces = store::spaces_granting(auth.readers(), kind, from).await?;
    ensure!(!spaces.is_empty(), "no grant gives the {kind} role `{from}`");
    let mut total = 0;
    for (id, level) in spaces {
        let [kind, from, to] = [kind, from, to].map(str::to_owned);
        let operation = async move |tx: &Tx, by: Granted<CanView>| {
            let moved = grants::rename_role(tx, id, &kind, &from, &to).await?;
            let event = Event::new(Action::RoleRenamed, level.name(), id)
                .in_space(by.space().tenant(), id)
                .before_after(json!({"role": from}), json!({"role": to}));
            Ok(Changed::new(moved, event.with("type", json!(kind)).with("grants", json!(moved))))
        };
        let space = SpaceRef::of(level, id);
        let moved = auth.change(&space, Action::RoleRenamed, AuditTarget::Space, operation).await;
        total +=
            moved.with_context(|| format!("stopped at {level} {id}, after {total} grant(s)"))?;
    }
    Ok(total)
}
