//! A space's policies and secrets, as they are cached for the app's requests.

use std::sync::Arc;

use orgward_core::ids::SpaceId;
use orgward_platform::db::{Invalidation, Reader, from_row, params, stored_by_name};
use orgward_platform::error::Result;
use orgward_platform::fields::Document;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

/// What a policy is assigned to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum PolicyScope {
    Org,
    Project,
    Group,
}

stored_by_name!(PolicyScope);

/// The current version of a policy that applies.
#[derive(Debug, PartialEq, Serialize, ToSchema)]
pub struct AppliedPolicy {
    #[schema(example = "applied_policy")]
    object: &'static str,
    pub id: Uuid,
    pub name: String,
    pub version: i64,
    pub document: Document,
    pub via: PolicyScope,
    /// The name of the group, if the policy applies through a group.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
}

from_row!(AppliedPolicy, |row| {
    object: "applied_policy",
    id, name, version, document, via,
    group: row.get("group_name")?,
});

#[derive(Debug, PartialEq)]
pub struct PoliciesAndSecrets {
    /// The organization's policies come before the project's own. Each set is sorted by name.
    pub policies: Vec<Arc<AppliedPolicy>>,
    /// Each secret's name, and its value still encrypted.
    pub secrets: Vec<(String, Vec<u8>)>,
}

impl PoliciesAndSecrets {
    /// The cache key for a space's policies and secrets. It differs from the space's id, which is
    /// invalidated by every usage report.
    pub fn id_of(space: SpaceId) -> Uuid {
        Uuid::from_u128(!space.0.as_u128())
    }

    /// The invalidation to publish when a write changes a space's policies or secrets.
    pub fn invalidation(space: SpaceId) -> Invalidation {
        Invalidation::Changed(PoliciesAndSecrets::id_of(space))
    }

    pub(super) async fn load(conn: &Reader, id: Uuid) -> Result<PoliciesAndSecrets> {
        let space = PoliciesAndSecrets::id_of(SpaceId(id));
        let policies =
            "SELECT p.id, p.name, p.version, v.document, s.level AS via, NULL AS group_name FROM policy_assignments a
            JOIN spaces s ON s.id = a.space_id JOIN policies p ON p.id = a.policy_id
            JOIN policy_versions v ON v.policy_id = p.id AND v.version = p.version
            WHERE a.space_id = $1 ORDER BY p.space_id = a.space_id, p.name";
        let secrets = "SELECT name, sealed FROM secrets WHERE space_id = $1 ORDER BY id";
        Ok(PoliciesAndSecrets {
            policies: conn.all(policies, params![space]).await?.into_iter().map(Arc::new).collect(),
            secrets: conn
                .all_with(secrets, params![space], |row| Ok((row.get("name")?, row.get("sealed")?)))
                .await?,
        })
    }
}
