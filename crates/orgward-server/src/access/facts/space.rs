//! A space's parent, status and plan, its groups' roles, and its requirements for sessions.

use orgward_core::decide::GroupRole;
use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_core::model::{Level, Model};
use orgward_core::session::{SessionRestriction, SessionRules};
use orgward_core::time::Duration;
use orgward_platform::db::{Json, Reader, Row, from_row, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Status, domain_of};
use orgward_platform::message;

use super::group_roles;
use crate::access::Entitlements;

#[derive(Debug, PartialEq)]
pub struct SpaceFacts {
    pub id: SpaceId,
    pub level: Level,
    pub parent: Option<SpaceId>,
    pub external_id: String,
    /// The space's own status. [`crate::access::ResolvedSpace::is_suspended`] also considers the
    /// organization's status.
    pub status: Status,
    pub require_totp: bool,
    pub public_sharing: bool,
    /// Only a tenant has a plan.
    pub plan: Option<String>,
    pub entitlements: Entitlements,
    /// The domains on which a tenant enforces single sign-on.
    pub sso_domains: Box<[String]>,
    /// Boxed, because most tenants have none.
    pub session_rules: Option<Box<SessionRules>>,
    /// The roles that groups hold in the space, sorted by group id.
    pub group_roles: Box<[GroupRole]>,
}

from_row!(SpaceFacts, |row| {
    id, level,
    parent: row.get("parent_id")?,
    external_id, status, require_totp, public_sharing, plan,
    entitlements: row.nested()?,
    sso_domains: Box::default(),
    session_rules: session_rules(row)?,
    group_roles: Box::default(),
});

fn session_rules(row: &mut Row) -> Result<Option<Box<SessionRules>>> {
    let mut duration =
        |name| Ok::<_, Error>(row.get::<Option<u32>>(name)?.map(Duration::from_seconds));
    let (lifetime, idle) = (duration("session_lifetime")?, duration("session_idle")?);
    let methods = row.get::<Option<Json<_>>>("methods")?.map(|Json(methods)| methods);
    let rules = SessionRules { methods, lifetime, idle: idle.zip(row.get("idle_since")?) };
    Ok((rules != SessionRules::default()).then(|| rules.into()))
}

impl SpaceFacts {
    /// The error for a session that this tenant doesn't accept. It names the methods that it does.
    pub fn refusal(&self, restriction: SessionRestriction) -> Error {
        let methods = self.session_rules.as_ref().and_then(|rules| rules.methods.as_ref());
        let Some(methods) = methods.filter(|_| restriction == SessionRestriction::MethodRefused)
        else {
            return restriction.into();
        };
        let methods =
            Vec::from_iter(methods.iter().map(|method| method.name().replace('_', " "))).join(", ");
        Error::new(Code::SignInMethodRefused, message!("session-method-not-among", methods))
    }

    pub(in crate::access) async fn load(
        conn: &Reader,
        model: &Model,
        id: SpaceId,
    ) -> Result<Option<SpaceFacts>> {
        let select =
            "SELECT s.id, s.level, s.parent_id, s.external_id, s.status, s.require_totp, s.plan,
                s.public_sharing,
                overrides, monthly_budget, spent_in, spent, balance, d.domain,
                k.methods, k.session_lifetime, k.session_idle, k.idle_since,
                EXISTS (SELECT 1 FROM group_roles r WHERE r.space_id = s.id) AS has_group_roles
            FROM spaces s LEFT JOIN billing ON space_id = s.id
            LEFT JOIN sign_in_rules k ON k.tenant_id = s.id
            LEFT JOIN sso_connections c ON c.tenant_id = s.id AND c.enforce
            LEFT JOIN domains d ON d.tenant_id = c.tenant_id AND d.verified_at IS NOT NULL
            WHERE s.id = $1 ORDER BY d.id";
        // The query returns a row for each enforced domain. The rows are otherwise identical.
        let rows = conn.all_with(select, params![id], |row| {
            let space: (SpaceFacts, bool) = (row.nested()?, row.get("has_group_roles")?);
            Ok((space, row.get::<Option<String>>("domain")?))
        });
        let (mut spaces, domains): (Vec<_>, Vec<_>) = rows.await?.into_iter().unzip();
        let Some((space, has_group_roles)) = spaces.pop() else { return Ok(None) };
        let group_roles = match has_group_roles {
            true => group_roles::in_space(conn, model, id).await?,
            false => Box::default(),
        };
        let sso_domains = domains.into_iter().flatten().collect();
        Ok(Some(SpaceFacts { sso_domains, group_roles, ..space }))
    }

    pub fn enforces_sso_on(&self, email: &str) -> bool {
        self.sso_domains.iter().any(|domain| domain == domain_of(email))
    }

    /// Looks a space up by UUID or external id, in that order.
    pub(crate) async fn id_named(
        conn: &Reader,
        level: Level,
        name: &str,
    ) -> Result<Option<SpaceId>> {
        if name.contains('\0') {
            return Ok(None);
        }
        let select = "SELECT id FROM (
                          SELECT id, 1 AS preference FROM spaces WHERE id = $1 AND level = $2
                          UNION ALL SELECT id, 2 FROM spaces WHERE level = $2 AND external_id = $3
                      ) AS named ORDER BY preference";
        conn.first(select, params![parse_uuid(name), level, name]).await
    }

    pub fn tenant(&self) -> SpaceId {
        self.parent.unwrap_or(self.id)
    }

    pub fn is_tenant(&self) -> bool {
        self.parent.is_none()
    }
}
