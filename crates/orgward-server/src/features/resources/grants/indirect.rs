//! Judges a change that hands out what has been shared with a group or a key: putting someone into
//! the group, or giving the key a new secret or new scopes.

use orgward_core::ids::SpaceId;
use orgward_core::model::{Builtin, PermissionId, ResourceRole};
use orgward_core::resources::{Place, ResourceEvaluator};
use orgward_core::time::Timestamp;
use orgward_platform::db::{Select, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use uuid::Uuid;

use crate::access::facts::Path;
use crate::access::{Granted, ResourceAccess, Tx};
use crate::features::resources::tree::MAX_JUDGED;

/// Fails unless the caller holds all that the grants to these subjects give, for as long as they
/// give it. Letting someone into what is restricted also takes the right to share it.
pub(crate) async fn check_may_hand_out<N>(
    tx: &Tx,
    by: &Granted<N>,
    subjects: &[Uuid],
) -> Result<()> {
    if by.is_privileged() || !tx.model().has_resources() {
        return Ok(());
    }
    let select =
        Select::new("SELECT DISTINCT space_id, kind, role FROM resource_grants", params![]);
    let held = select.among("subject_id", subjects).fetch_with(
        tx,
        "space_id, kind, role",
        u32::MAX,
        |row| Ok((row.get("space_id")?, row.get("kind")?, row.get("role")?)),
    );
    let (held, mut judged): (Vec<(SpaceId, String, String)>, _) = (held.await?, 0);
    for in_space in held.chunk_by(|one, next| one.0 == next.0) {
        let Some(space) = tx.facts().resolve_space(in_space[0].0).await? else { continue };
        let by = tx.facts().resource_access_beside(by, space).await?;
        let by = by.ok_or_else(|| {
            Error::forbidden(message!("needs-on-resource", name = "resources:share"))
        })?;
        for (_, kind, role) in in_space {
            let found = tx.model().resource_type_named(kind).and_then(|kind| kind.role_named(role));
            if let Some(role) = found.filter(|role| !holds_everywhere(tx, &by, role)) {
                judged += check_each(tx, &by, subjects, (kind, role), MAX_JUDGED - judged).await?;
            }
        }
    }
    Ok(())
}

fn holds_everywhere(tx: &Tx, by: &ResourceAccess, role: &ResourceRole) -> bool {
    let holds = |who: &ResourceEvaluator| {
        role.held_here()
            .iter()
            .chain([Builtin::ResourcesShare.id()])
            .all(|id| who.allows_everywhere(id))
    };
    holds(by.evaluator()) && holds(&by.evaluator_at(tx.model(), Timestamp::FOREVER))
}

/// Checks up to `most` grants of one role, and returns how many there were.
async fn check_each(
    tx: &Tx,
    by: &ResourceAccess,
    subjects: &[Uuid],
    (kind, role): (&str, &ResourceRole),
    most: u32,
) -> Result<u32> {
    let select = Select::new("SELECT resource_key, expires_at FROM resource_grants", params![])
        .among("subject_id", subjects)
        .filter("space_id = ? AND kind = ? AND role = ?", params![by.space().id, kind, role.name])
        .filter("expires_at IS NULL OR expires_at > ?", params![tx.now()]);
    let read = select.fetch_with(tx, "subject_id", most + 1, |row| {
        Ok((row.get("resource_key")?, row.get("expires_at")?))
    });
    let grants: Vec<(Uuid, Option<Timestamp>)> = read.await?;
    if grants.len() > most as usize {
        return Err(Error::forbidden(message!("too-much-to-judge", most = MAX_JUDGED)));
    }
    for (key, expires_at) in &grants {
        let Some(path) = by.path(tx.facts(), *key).await? else { continue };
        let lapse = by.first_lapse(tx.model(), &path, |then| lacks(then, role, &path).is_none());
        let too_soon = lapse.filter(|lapse| expires_at.is_none_or(|end| *lapse < end));
        let later = || lacks(&by.evaluator_at(tx.model(), too_soon?), role, &path);
        if let Some(lacking) = lacks(by.evaluator(), role, &path).or_else(later) {
            return Err(out_of_reach(tx, lacking));
        }
    }
    Ok(grants.len() as u32)
}

fn lacks(who: &ResourceEvaluator, role: &ResourceRole, path: &Path) -> Option<PermissionId> {
    let (place, share) = (Place::at(path), Builtin::ResourcesShare.id());
    let (_, is_restricted) = place.reach();
    who.lacks(role, path).or((is_restricted && !who.allows(share, place)).then_some(share))
}

fn out_of_reach(tx: &Tx, lacking: PermissionId) -> Error {
    let permission = &tx.model().permission(lacking).name;
    Error::new(Code::RoleOutOfReach, message!("hands-out-grants", permission))
}
