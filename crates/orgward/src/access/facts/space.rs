//! A space's place, status, plan and demands on sign-ins.

use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_core::model::Level;

use crate::access::Terms;
use crate::platform::db::{Reader, params};
use crate::platform::error::Result;
use crate::platform::fields::{Status, domain_of};

#[derive(Debug, PartialEq)]
pub struct SpaceFacts {
    pub id: SpaceId,
    pub level: Level,
    pub parent: Option<SpaceId>,
    pub external_id: String,
    /// Its own. [`crate::access::Place::is_suspended`] also counts its organization's.
    pub status: Status,
    pub require_totp: bool,
    /// A tenant's.
    pub plan: Option<String>,
    pub terms: Terms,
    /// The domains on which a tenant enforces single sign-on.
    pub sso_domains: Box<[String]>,
}

impl SpaceFacts {
    pub(in crate::access) async fn load(conn: &Reader, id: SpaceId) -> Result<Option<SpaceFacts>> {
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
    pub async fn id_named(conn: &Reader, level: Level, name: &str) -> Result<Option<SpaceId>> {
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
