//! What decisions rest on: the little that must be known of a user, a space and a key.

use std::sync::Arc;

use orgward_core::chain::Digest;
use orgward_core::decide::{Grants, GroupName, GroupRole};
use orgward_core::ids::{ChainId, KeyId, SessionId, SpaceId, SystemKeyId, UserId, parse_uuid};
use orgward_core::keys::Restrictions;
use orgward_core::model::{Level, Model, PermissionSet, Role};
use orgward_core::time::Timestamp;
use smallvec::SmallVec;
use uuid::Uuid;

use super::index::Index;
use super::roles::MaybeDefinition;
use super::{RoleDefinition, SessionFacts, Terms};
use crate::platform::db::{Conn, FromRow, Json, Row, Select, from_row, params};
use crate::platform::error::Result;
use crate::platform::fields::{Status, SystemRole, domain_of, fold_case};

/// Where facts are read from. The rules that use them are the same either way.
#[derive(Clone, Copy)]
pub enum Facts<'a> {
    /// Memory, for checks and reads.
    Index(&'a Index),
    /// The database, for a write that holds this chain's lock. Users come with their roles in that
    /// tenant alone.
    Locked { conn: &'a Conn, model: &'a Model, chain: ChainId },
}

impl<'a> Facts<'a> {
    pub fn model(self) -> &'a Model {
        match self {
            Facts::Index(index) => index.model(),
            Facts::Locked { model, .. } => model,
        }
    }

    pub async fn user(self, id: UserId) -> Result<Option<Arc<UserFacts>>> {
        match self {
            Facts::Index(index) => index.get(id.0).await,
            Facts::Locked { conn, model, chain } => {
                let load = UserFacts::load(conn, model, id, Some(chain));
                Ok(Box::pin(load).await?.map(Arc::new))
            }
        }
    }

    pub async fn space(self, id: SpaceId) -> Result<Option<Arc<SpaceFacts>>> {
        match self {
            Facts::Index(index) => index.get(id.0).await,
            Facts::Locked { conn, .. } => {
                Ok(Box::pin(SpaceFacts::load(conn, id)).await?.map(Arc::new))
            }
        }
    }

    pub async fn session(self, id: SessionId) -> Result<Option<Arc<SessionFacts>>> {
        match self {
            Facts::Index(index) => index.get(id.0).await,
            Facts::Locked { conn, .. } => {
                Ok(Box::pin(SessionFacts::load(conn, id)).await?.map(Arc::new))
            }
        }
    }

    pub async fn credential(self, id: Uuid) -> Result<Option<Arc<Credential>>> {
        match self {
            Facts::Index(index) => index.get(id).await,
            Facts::Locked { conn, model, .. } => {
                Ok(Box::pin(Credential::load(conn, model, id)).await?.map(Arc::new))
            }
        }
    }
}

/// Laid out to be small, since an index may hold a million.
#[derive(Clone, Debug, PartialEq)]
pub struct UserFacts {
    pub id: UserId,
    /// The email, and then the external id if there is one.
    pub(super) names: Box<str>,
    email_bytes: u32,
    pub suspended: bool,
    pub is_admin: bool,
    /// Direct roles, in the order of their spaces' ids.
    pub roles: SmallVec<[(SpaceId, Arc<Role>); 1]>,
    pub(super) indirect: Option<Box<Indirect>>,
}

/// What most users lack.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Indirect {
    /// The project roles of their groups, in the order of the projects' ids.
    pub group_roles: Box<[(SpaceId, GroupRole)]>,
    pub delegations: Box<[DelegationFacts]>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DelegationFacts {
    space: SpaceId,
    /// A bit for each of the model's risk tiers.
    tiers: u64,
    expires_at: Option<Timestamp>,
}

impl DelegationFacts {
    async fn load(conn: &Conn, model: &Model, user: UserId) -> Result<Box<[DelegationFacts]>> {
        let select = "SELECT space_id, risk_tiers, expires_at FROM delegations WHERE user_id = $1 ORDER BY id";
        let rows: Vec<(_, Json<Vec<String>>, _)> = conn.all(select, params![user]).await?;
        let all = rows.into_iter().map(|(space, Json(names), expires_at)| {
            let tiers = names.iter().filter_map(|name| model.risk_tier_named(name));
            DelegationFacts { space, tiers: tiers.fold(0, |set, tier| set | 1 << tier), expires_at }
        });
        Ok(all.collect())
    }
}

async fn load_group_roles(
    conn: &Conn,
    model: &Model,
    user: UserId,
    only_in: Option<ChainId>,
) -> Result<Box<[(SpaceId, GroupRole)]>> {
    let select = format!(
        "SELECT r.space_id, g.id, g.name, r.role, {}
        FROM group_members m JOIN group_roles r ON r.group_id = m.group_id
        JOIN member_groups g ON g.id = m.group_id
        LEFT JOIN custom_roles c ON c.tenant_id = m.tenant_id AND c.name = r.role",
        RoleDefinition::COLUMNS
    );
    let select = Select::new(&select, params![])
        .filter("m.user_id = ?", params![user])
        .filter_by("m.tenant_id = ?", only_in);
    let rows: Vec<(SpaceId, Uuid, String, String, MaybeDefinition)> =
        select.fetch(conn, "r.space_id, g.id", u32::MAX).await?;
    let held = rows.into_iter().filter_map(|(project, id, name, role, custom)| {
        let role = custom.or_of_model(model, Level::Project, &role)?;
        Some((project, GroupRole { group: Arc::new(GroupName { id, name }), role }))
    });
    Ok(held.collect())
}

impl UserFacts {
    pub(super) async fn load(
        conn: &Conn,
        model: &Model,
        id: UserId,
        only_in: Option<ChainId>,
    ) -> Result<Option<UserFacts>> {
        type User = (String, Option<String>, Status, SystemRole, bool, bool);
        type Membership = (Option<SpaceId>, Option<Level>, Option<String>, MaybeDefinition);
        let tenant = if only_in.is_some() { "AND m.tenant_id = ?" } else { "" };
        let select = format!(
            "SELECT u.email, u.external_id, u.status, u.system_role,
                EXISTS (SELECT 1 FROM delegations d WHERE d.user_id = u.id),
                EXISTS (SELECT 1 FROM group_members g WHERE g.user_id = u.id),
                m.space_id, m.level, m.role, {}
            FROM users u LEFT JOIN memberships m ON m.user_id = u.id {tenant}
            LEFT JOIN custom_roles c ON c.tenant_id = m.tenant_id AND c.name = m.role",
            RoleDefinition::COLUMNS
        );
        let select = Select::new(&select, only_in.map(|chain| params![chain]).unwrap_or_default());
        let rows: Vec<(User, Membership)> =
            select.filter("u.id = ?", params![id]).fetch(conn, "m.space_id", u32::MAX).await?;
        let roles = rows.iter().filter_map(|(_, (space, level, role, custom))| {
            Some(((*space)?, custom.or_of_model(model, (*level)?, role.as_deref()?)?))
        });
        let is_in_groups = rows.first().is_some_and(|(user, _)| user.5);
        let group_roles = if is_in_groups {
            load_group_roles(conn, model, id, only_in).await?
        } else {
            Box::default()
        };
        let is_delegate = rows.first().is_some_and(|(user, _)| user.4);
        let delegations = if is_delegate {
            DelegationFacts::load(conn, model, id).await?
        } else {
            Box::default()
        };
        Ok(rows.first().map(|((email, external_id, status, system_role, ..), _)| UserFacts {
            id,
            names: [email, external_id.as_deref().unwrap_or_default()].concat().into(),
            email_bytes: email.len() as u32,
            suspended: *status == Status::Suspended,
            is_admin: *system_role == SystemRole::Admin,
            roles: roles.collect(),
            indirect: (!group_roles.is_empty() || !delegations.is_empty())
                .then(|| Box::new(Indirect { group_roles, delegations })),
        }))
    }

    pub fn email(&self) -> &str {
        &self.names[..self.email_bytes as usize]
    }

    pub fn external_id(&self) -> Option<&str> {
        Some(&self.names[self.email_bytes as usize..]).filter(|id| !id.is_empty())
    }

    pub fn group_roles(&self) -> &[(SpaceId, GroupRole)] {
        self.indirect.as_ref().map_or(&[], |indirect| &indirect.group_roles)
    }

    /// Looks a user up by UUID, external id or email, in that order.
    pub async fn id_named(conn: &Conn, name: &str) -> Result<Option<UserId>> {
        if name.contains('\0') {
            return Ok(None);
        }
        let select = "SELECT id, 1 FROM users WHERE id = $1
                      UNION ALL SELECT id, 2 FROM users WHERE external_id = $2
                      UNION ALL SELECT id, 3 FROM users WHERE email = $3 ORDER BY 2";
        conn.first(select, params![parse_uuid(name), name, fold_case(name)]).await
    }

    pub fn answers_to(&self, name: &str) -> bool {
        self.external_id() == Some(name)
            || self.email() == name
            || parse_uuid(name) == Some(self.id.0)
            || (name.contains('@') && *self.email() == *fold_case(name))
    }

    /// Whether they hold a delegation for a risk tier, given by its place in the model.
    pub fn is_delegate(&self, space: SpaceId, tier: usize, now: Timestamp) -> bool {
        self.indirect.iter().flat_map(|indirect| &indirect.delegations).any(|held| {
            held.space == space
                && held.tiers >> tier & 1 == 1
                && held.expires_at.is_none_or(|expiry| now < expiry)
        })
    }

    pub fn role_in(&self, space: SpaceId) -> Option<&Arc<Role>> {
        let at = self.roles.binary_search_by_key(&space, |(space, _)| *space).ok()?;
        Some(&self.roles[at].1)
    }

    pub fn grants(&self, model: &Model, space: &SpaceFacts) -> Grants {
        self.grants_in(model, space.id, space.parent)
    }

    pub fn grants_in(&self, model: &Model, space: SpaceId, org: Option<SpaceId>) -> Grants {
        let from = self.group_roles().partition_point(|(project, _)| *project < space);
        let by_groups =
            self.group_roles()[from..].iter().take_while(|(project, _)| *project == space);
        Grants {
            direct: self.role_in(space).cloned(),
            by_groups: by_groups.map(|(_, held)| held.clone()).collect(),
            ..Grants::brought_by(model, org.and_then(|org| self.role_in(org)).map(Arc::as_ref))
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct SpaceFacts {
    pub id: SpaceId,
    pub level: Level,
    pub parent: Option<SpaceId>,
    pub external_id: String,
    /// Its own. [`super::Place::is_suspended`] also counts its organization's.
    pub status: Status,
    pub require_totp: bool,
    /// A tenant's.
    pub plan: Option<String>,
    pub terms: Terms,
    /// The domains on which a tenant enforces single sign-on.
    pub sso_domains: Box<[String]>,
}

impl SpaceFacts {
    pub(super) async fn load(conn: &Conn, id: SpaceId) -> Result<Option<SpaceFacts>> {
        type Space = (Level, Option<SpaceId>, String, Status, bool, Option<String>);
        let select = "SELECT s.level, s.parent_id, s.external_id, s.status, s.require_totp, s.plan,
                overrides, monthly_budget, spent_in, spent, balance, d.domain
            FROM spaces s LEFT JOIN billing ON space_id = s.id
            LEFT JOIN sso_connections c ON c.tenant_id = s.id AND c.enforce
            LEFT JOIN domains d ON d.tenant_id = c.tenant_id AND d.verified_at IS NOT NULL
            WHERE s.id = $1 ORDER BY d.id";
        let mut rows: Vec<(Space, Terms, Option<String>)> = conn.all(select, params![id]).await?;
        let sso_domains = rows.iter_mut().filter_map(|(.., domain)| domain.take()).collect();
        Ok(rows.pop().map(
            |((level, parent, external_id, status, require_totp, plan), terms, _)| SpaceFacts {
                id,
                level,
                parent,
                external_id,
                status,
                require_totp,
                plan,
                terms,
                sso_domains,
            },
        ))
    }

    pub fn enforces_sso_on(&self, email: &str) -> bool {
        self.sso_domains.iter().any(|domain| domain == domain_of(email))
    }

    /// Looks a space up by UUID or external id, in that order.
    pub async fn id_named(conn: &Conn, level: Level, name: &str) -> Result<Option<SpaceId>> {
        if name.contains('\0') {
            return Ok(None);
        }
        let select = "SELECT id, 1 FROM spaces WHERE id = $1 AND level = $2
                      UNION ALL SELECT id, 2 FROM spaces WHERE level = $2 AND external_id = $3
                      ORDER BY 2";
        conn.first(select, params![parse_uuid(name), level, name]).await
    }

    pub fn tenant(&self) -> SpaceId {
        self.parent.unwrap_or(self.id)
    }

    pub fn is_tenant(&self) -> bool {
        self.parent.is_none()
    }
}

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
    /// With all that they include.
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
    pub(super) async fn load(conn: &Conn, model: &Model, id: Uuid) -> Result<Option<Credential>> {
        let select = "SELECT id, name, secret_sha256, revoked_at IS NOT NULL
                      FROM system_keys WHERE id = $1";
        if let Some(key) = conn.first(select, params![id]).await? {
            return Ok(Some(Credential::System(key)));
        }
        Ok(KeyFacts::load(conn, model, KeyId(id)).await?.map(|key| Credential::Space(key.into())))
    }

    /// The key that has, or last had, a secret with this hash.
    pub async fn id_with(conn: &Conn, hash: Digest) -> Result<Option<Uuid>> {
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
    async fn load(conn: &Conn, model: &Model, id: KeyId) -> Result<Option<KeyFacts>> {
        type Names = Json<Vec<String>>;
        type StoredSecret = (Option<Digest>, Option<UserId>, Option<Names>, Option<Names>);
        type Key = (SpaceId, String, Names, Restrictions, bool);
        let select = "SELECT space_id, name, scopes, endpoints, ip_allow, ip_block, expires_at,
                revoked_at IS NOT NULL, secret_sha256, created_by, scopes, project_scopes,
                previous_sha256, previous_created_by, previous_scopes, previous_project_scopes,
                previous_until
            FROM api_keys WHERE id = $1";
        let row: Option<(Key, StoredSecret, StoredSecret, Option<Timestamp>)> =
            conn.first(select, params![id]).await?;
        Ok(row.and_then(|(key, current, previous, previous_until)| {
            let (space, name, Json(scope_names), restrictions, revoked) = key;
            let secret = |(hash, creator, own_scopes, in_projects): StoredSecret| {
                let scopes = model.expand(&own_scopes?.0) & model.expand(&scope_names);
                let project_scopes = model.expand(&in_projects?.0) & scopes;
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
