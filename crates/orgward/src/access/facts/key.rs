//! A key's secrets, scopes and restrictions.

use std::sync::Arc;

use orgward_core::chain::Digest;
use orgward_core::ids::{KeyId, SpaceId, SystemKeyId, UserId};
use orgward_core::keys::Restrictions;
use orgward_core::model::{Level, Model, PermissionSet};
use orgward_core::time::Timestamp;
use uuid::Uuid;

use crate::platform::db::{FromRow, Json, Reader, Row, from_row, params};
use crate::platform::error::Result;

/// What a secret can belong to.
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

from_row!(SystemKeyFacts { id, name, hash, revoked });

#[derive(Debug, PartialEq)]
pub struct KeyFacts {
    pub id: KeyId,
    pub space: SpaceId,
    pub name: String,
    /// As they were given.
    pub scope_names: Vec<String>,
    pub restrictions: Restrictions,
    pub revoked: bool,
    pub current: KeySecret,
    /// The secret before the last rotation, and the end of its grace if it was given one.
    pub previous: Option<Box<(KeySecret, Option<Timestamp>)>>,
}

/// One secret of a key. It keeps its own creator and scopes, so a replaced one gains no rights.
#[derive(Debug, PartialEq)]
pub struct KeySecret {
    pub hash: Digest,
    pub creator: Option<UserId>,
    /// With all that they include, at the level of the key's space.
    pub scopes: PermissionSet,
    pub project_scopes: PermissionSet,
}

impl FromRow for Restrictions {
    fn from_row(row: &mut Row) -> Result<Restrictions> {
        let (Json(endpoints), Json(ip_allow), Json(ip_block), expires_at) = row.read()?;
        Ok(Restrictions { endpoints, ip_allow, ip_block, expires_at })
    }
}

impl Credential {
    pub(in crate::access) async fn load(
        conn: &Reader,
        model: &Model,
        id: Uuid,
    ) -> Result<Option<Credential>> {
        let select = "SELECT id, name, secret_sha256, revoked_at IS NOT NULL
                      FROM system_keys WHERE id = $1";
        if let Some(key) = conn.first(select, params![id]).await? {
            return Ok(Some(Credential::System(key)));
        }
        Ok(KeyFacts::load(conn, model, KeyId(id)).await?.map(|key| Credential::Space(key.into())))
    }

    /// The key that has, or last had, a secret with this hash.
    pub async fn id_with(conn: &Reader, hash: Digest) -> Result<Option<Uuid>> {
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
        type Names = Json<Vec<String>>;
        type StoredSecret = (Option<Digest>, Option<UserId>, Option<Names>, Option<Names>);
        type Key = (SpaceId, Level, String, Names, Restrictions, bool);
        let select = "SELECT space_id, (SELECT level FROM spaces s WHERE s.id = k.space_id),
                name, scopes, endpoints, ip_allow, ip_block, expires_at,
                revoked_at IS NOT NULL, secret_sha256, created_by, scopes, project_scopes,
                previous_sha256, previous_created_by, previous_scopes, previous_project_scopes,
                previous_until
            FROM api_keys k WHERE id = $1";
        let row: Option<(Key, StoredSecret, StoredSecret, Option<Timestamp>)> =
            conn.first(select, params![id]).await?;
        Ok(row.and_then(|(key, current, previous, previous_until)| {
            let (space, level, name, Json(scope_names), restrictions, revoked) = key;
            let secret = |(hash, creator, own_scopes, in_projects): StoredSecret| {
                let Json(own_scopes) = own_scopes?;
                let at = |level| {
                    model.expand_at(level, &own_scopes) & model.expand_at(level, &scope_names)
                };
                let (scopes, project_scopes) =
                    (at(level), model.expand(&in_projects?.0) & at(Level::Project));
                Some(KeySecret { hash: hash?, creator, scopes, project_scopes })
            };
            let previous = secret(previous).map(|secret| Box::new((secret, previous_until)));
            let current = secret(current)?;
            Some(KeyFacts {
                id,
                space,
                name,
                scope_names,
                restrictions,
                revoked,
                current,
                previous,
            })
        }))
    }
}
