//! A key's secrets, scopes and restrictions.

use std::sync::Arc;

use orgward_core::chain::Digest;
use orgward_core::ids::{KeyId, SpaceId, SystemKeyId, UserId};
use orgward_core::keys::Restrictions;
use orgward_core::model::{Level, Model, PermissionSet};
use orgward_core::time::Timestamp;
use orgward_platform::db::{Reader, Row, from_row, params};
use orgward_platform::error::Result;
use uuid::Uuid;

/// The key that a secret belongs to: a system key or an API key.
#[derive(Debug, PartialEq)]
pub enum Credential {
    System(SystemKeyFacts),
    Space(Arc<KeyFacts>),
}

#[derive(Debug, PartialEq)]
pub struct SystemKeyFacts {
    pub id: SystemKeyId,
    pub name: String,
    pub hash: Digest,
    pub revoked: bool,
}

from_row!(SystemKeyFacts, |row| { id, name, hash: row.get("secret_sha256")?, revoked });

#[derive(Debug, PartialEq)]
pub struct KeyFacts {
    pub id: KeyId,
    pub space: SpaceId,
    pub name: String,
    /// The scopes as they were given, with bundles not expanded.
    pub scope_names: Vec<String>,
    pub restrictions: Restrictions,
    pub resources_only: bool,
    pub revoked: bool,
    pub current: KeySecret,
    /// The secret before the last rotation, and the end of its grace period if it has one.
    pub previous: Option<Box<(KeySecret, Option<Timestamp>)>>,
}

/// One secret of an API key. Each secret keeps its own creator and scopes, so that a replaced
/// secret never gains rights.
#[derive(Debug, PartialEq)]
pub struct KeySecret {
    pub hash: Digest,
    pub creator: Option<UserId>,
    /// The scopes with every permission that they include, at the level of the key's space.
    pub scopes: PermissionSet,
    pub project_scopes: PermissionSet,
}

impl Credential {
    pub(crate) async fn load(conn: &Reader, model: &Model, id: Uuid) -> Result<Option<Credential>> {
        let select = "SELECT id, name, secret_sha256, revoked_at IS NOT NULL AS revoked FROM system_keys WHERE id = $1";
        if let Some(key) = conn.first(select, params![id]).await? {
            return Ok(Some(Credential::System(key)));
        }
        Ok(KeyFacts::load(conn, model, KeyId(id)).await?.map(|key| Credential::Space(key.into())))
    }

    /// Finds the key whose current or previous secret has this hash.
    pub(crate) async fn id_with(conn: &Reader, hash: Digest) -> Result<Option<Uuid>> {
        let select = "SELECT id FROM system_keys WHERE secret_sha256 = $1
                      UNION ALL SELECT id FROM api_keys WHERE secret_sha256 = $1
                      UNION ALL SELECT id FROM api_keys WHERE previous_sha256 = $1";
        conn.first(select, params![hash]).await
    }

    pub fn id(&self) -> Uuid {
        match self {
            Credential::System(key) => key.id.0,
            Credential::Space(key) => key.id.0,
        }
    }

    pub fn has(&self, hash: Digest) -> bool {
        match self {
            Credential::System(key) => key.hash == hash,
            Credential::Space(key) => {
                key.current.hash == hash
                    || key.previous.as_ref().is_some_and(|old| old.0.hash == hash)
            }
        }
    }
}

impl KeyFacts {
    async fn load(conn: &Reader, model: &Model, id: KeyId) -> Result<Option<KeyFacts>> {
        let select =
            "SELECT space_id, (SELECT level FROM spaces s WHERE s.id = k.space_id) AS level,
                             name, endpoints, ip_allow, ip_block, expires_at, resources_only,
                             revoked_at IS NOT NULL AS revoked,
                             secret_sha256, created_by, scopes, project_scopes,
                             previous_sha256, previous_created_by, previous_scopes,
                             previous_project_scopes, previous_until
                      FROM api_keys k WHERE id = $1";
        conn.first_with(select, params![id], |row| KeyFacts::read(row, model, id)).await
    }

    fn read(row: &mut Row, model: &Model, id: KeyId) -> Result<KeyFacts> {
        let level: Level = row.get("level")?;
        let scope_names: Vec<String> = row.json("scopes")?;
        // A replaced secret keeps only those of its scopes that the key still has.
        let secret = |hash, creator, names: &[String], in_projects: &[String]| {
            let at = |level| model.expand_at(level, names) & model.expand_at(level, &scope_names);
            let project_scopes = model.expand(in_projects) & at(Level::Project);
            KeySecret { hash, creator, scopes: at(level), project_scopes }
        };
        let in_projects: Vec<String> = row.json("project_scopes")?;
        let current =
            secret(row.get("secret_sha256")?, row.get("created_by")?, &scope_names, &in_projects);
        let previous = match row.get("previous_sha256")? {
            Some(hash) => {
                let names: Vec<String> = row.json("previous_scopes")?;
                let in_projects: Vec<String> = row.json("previous_project_scopes")?;
                let previous = secret(hash, row.get("previous_created_by")?, &names, &in_projects);
                Some(Box::new((previous, row.get("previous_until")?)))
            }
            None => None,
        };
        Ok(KeyFacts {
            id,
            space: row.get("space_id")?,
            name: row.get("name")?,
            scope_names,
            restrictions: row.nested()?,
            resources_only: row.get("resources_only")?,
            revoked: row.get("revoked")?,
            current,
            previous,
        })
    }
}
