//! Finds the keys that lose scopes when their creator loses rights.

use std::collections::BTreeMap;

use orgward_core::ids::UserId;
use orgward_core::keys::{outlasts_creator, scopes_in_force};
use orgward_core::membership::Authority;
use orgward_core::model::{Builtin, Level, PermissionSet};
use orgward_core::time::Timestamp;
use orgward_platform::error::Result;
use uuid::Uuid;

use super::{ApiKey, KeyStatus, store};
use crate::access::facts::{Credential, Facts, SpaceFacts};
use crate::access::requirement::CanView;
use crate::access::{PresentedKey, ResolvedSpace, Tx};

/// Each key takes a few queries under the tenant's lock.
const MAX_EXAMINED: usize = 100;

/// How many of a creator's keys have lost scopes.
#[derive(Default)]
pub struct LapsedKeys {
    /// Those that can no longer run a gateway.
    pub gateways: usize,
    pub others: usize,
}

/// The scopes in force of those of a user's keys that depend on the user's rights.
pub(crate) struct ScopesInForce(BTreeMap<Uuid, PermissionSet>);

impl ScopesInForce {
    pub async fn of_creator(tx: &Tx, space: &SpaceFacts, user: UserId) -> Result<ScopesInForce> {
        let keys = store::with_secret_created_by(tx, space.id, user, tx.now()).await?;
        let may_lapse = |key: &ApiKey| {
            key.status == KeyStatus::Active
                && !tx.model().expand(&key.scopes).iter().all(outlasts_creator)
        };
        let keys = keys.into_iter().map(|key| key.up_to_date(tx.app())).filter(may_lapse);
        let mut keys = Vec::from_iter(keys.take(MAX_EXAMINED));
        keys.sort_by_key(|key| key.space_id);
        let mut in_force = BTreeMap::new();
        for of_space in keys.chunk_by(|one, next| one.space_id == next.space_id) {
            let Some(space) = tx.facts().resolve_space(of_space[0].space_id).await? else {
                continue;
            };
            for key in of_space {
                let Some(presented) = as_presented(tx.facts(), key).await? else { continue };
                let scopes = tx.facts().key_scopes(&presented, &space).await?;
                in_force.insert(key.id.0, scopes.unwrap_or_default());
            }
        }
        Ok(ScopesInForce(in_force))
    }

    pub fn examined(&self) -> usize {
        self.0.len()
    }

    /// A key that has been revoked in between doesn't count.
    pub fn lapsed_in(&self, later: &ScopesInForce) -> LapsedKeys {
        let mut lapsed = LapsedKeys::default();
        for lost in self.0.iter().filter_map(|(id, scopes)| Some(*scopes - *later.0.get(id)?)) {
            if lost.contains(Builtin::GatewayRun.id()) {
                lapsed.gateways += 1;
            } else if !lost.is_empty() {
                lapsed.others += 1;
            }
        }
        lapsed
    }
}

/// Whether some of a key's scopes have stopped working in its own space.
pub(super) async fn is_lapsed(
    facts: Facts<'_>,
    space: &ResolvedSpace,
    key: &ApiKey,
) -> Result<bool> {
    let Some(key) = as_presented(facts, key).await? else { return Ok(false) };
    let in_force = facts.key_scopes(&key, space).await?;
    Ok(in_force.is_some_and(|scopes| scopes != key.facts.current.scopes))
}

/// The key as a request with its current secret would present it.
async fn as_presented(facts: Facts<'_>, key: &ApiKey) -> Result<Option<PresentedKey>> {
    let credential = facts.credential(key.id.0).await?;
    let Some(Credential::Space(stored)) = credential.as_deref() else { return Ok(None) };
    Ok(Some(PresentedKey { facts: stored.clone(), hash: stored.current.hash }))
}

/// Whether the key's creator has lost access to its space, or a permission that the key needs there
/// or in the space's projects.
pub(super) async fn has_lost_its_creator(
    facts: Facts<'_>,
    space: &ResolvedSpace,
    key: &ApiKey,
    now: Timestamp,
) -> Result<bool> {
    let access = facts.reauthorize::<CanView>(key.created_by, space.clone(), now).await?;
    let Some(access) = access else { return Ok(true) };
    if let Authority::Member { grants, .. } = access.authority() {
        let model = facts.model();
        let in_projects = model.expand_at(Level::Project, &key.project_scopes);
        let held = grants.in_projects(model).permissions();
        if scopes_in_force(model, in_projects, held) != in_projects {
            return Ok(true);
        }
    }
    is_lapsed(facts, space, key).await
}
