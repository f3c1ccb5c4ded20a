//! Links with which someone who has no account sets up a tenant's single sign-on, domains and SCIM.
//! `access/setup_link.rs` has what such a link may do.

use orgward_core::action::Action;
use orgward_core::ids::{SessionId, SpaceId, UserId, parse_uuid};
use orgward_core::membership::Change;
use orgward_core::model::Role;
use orgward_core::session::SessionFacts;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::db::expiry::{A_MONTH, Expiring};
use orgward_platform::db::{Reader, from_row, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::secret::{Secret, reveal};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::Manager;
use crate::access::{AuditTarget, AuthContext, Changed, SpaceRef, Tx};
use crate::features::members::MembershipGuard;

const DEFAULT_LIFETIME: Duration = Duration::days(7);
const LONGEST_LIFETIME: Duration = Duration::days(30);
const MAX_PER_TENANT: usize = 10;

pub(crate) const EXPIRING: Expiring =
    Expiring { table: "sso_setup_links", key: "id", is_old: "expires_at < $1", kept: A_MONTH };

#[derive(Serialize, ToSchema)]
pub struct SsoSetupLink {
    #[schema(example = "sso_setup_link")]
    object: &'static str,
    pub id: Uuid,
    pub hint: String,
    /// The highest role that a provider or a SCIM token of the link's making can reach.
    pub reach: String,
    pub created_by: UserId,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
}

from_row!(SsoSetupLink, |row| { object: "sso_setup_link", id, hint, reach, created_by, created_at, expires_at });

#[derive(Serialize, ToSchema)]
pub struct IssuedSsoSetupLink {
    #[serde(flatten)]
    pub link: SsoSetupLink,
    /// It is shown only in this response.
    #[serde(serialize_with = "reveal")]
    pub url: Secret,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewSsoSetupLink {
    /// A role of the model. The default is the lowest, and it can't be the top one. Whoever has the
    /// link can sign in as any member up to this role.
    pub reach: Option<String>,
    /// The default is in 7 days, and the latest is in 30.
    pub expires_at: Option<Timestamp>,
}

pub async fn list(auth: &AuthContext, by: Manager) -> Result<Vec<SsoSetupLink>> {
    live(auth.readers(), by.space().id, auth.now()).await
}

async fn live(conn: &Reader, tenant: SpaceId, now: Timestamp) -> Result<Vec<SsoSetupLink>> {
    let select = "SELECT id, hint, reach, created_by, created_at, expires_at FROM sso_setup_links
        WHERE tenant_id = $1 AND expires_at > $2 ORDER BY id";
    conn.all(select, params![tenant, now]).await
}

pub async fn create(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewSsoSetupLink>,
) -> Result<IssuedSsoSetupLink> {
    let caller = auth.self_access().ok();
    let operation = async move |tx: &Tx, by: Manager| {
        let (new, tenant) = (new?, by.space());
        let me = caller.filter(|_| !by.is_privileged());
        let me = me.ok_or_else(|| Error::forbidden(message!("setup-link-needs-member")))?;
        tx.check_may_delegate_account(&by).await?;
        super::check_right_lasts(tx.model(), &by)?;
        let reach = reach_named(tx, &by, new.reach.as_deref()).await?.name.clone();
        let expires_at = new.expires_at.unwrap_or(tx.now().plus(DEFAULT_LIFETIME));
        if expires_at <= tx.now() || expires_at > tx.now().plus(LONGEST_LIFETIME) {
            return Err(Error::invalid("expires_at", message!("setup-link-expiry-range")));
        }
        if live(tx, tenant.id, tx.now()).await?.len() >= MAX_PER_TENANT {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-setup-links", most = MAX_PER_TENANT),
            ));
        }
        // A change of password must either come first, or see this link and end it.
        tx.lock_user(me.id).await?;
        if let Some(session) = me.session() {
            tx.facts().signed_in(tx.app(), session.id).await?;
        }
        let (token, id, created_at) = (Secret::generate("owsetup")?, tx.new_id(), tx.now());
        let link = SsoSetupLink {
            object: "sso_setup_link",
            id,
            hint: token.hint(),
            reach,
            created_by: me.id,
            created_at,
            expires_at,
        };
        insert(tx, tenant.id, &link, &token, me.session()).await?;
        let event = event(Action::SetupLinkCreated, tenant.id, id)
            .before_after(json!(null), json!({"reach": link.reach, "expires_at": expires_at}));
        let url = format!("{}/sso/setup/{}", tx.app().settings.public_url, token.expose());
        Ok(Changed::new(IssuedSsoSetupLink { link, url: url.into() }, event))
    };
    auth.change(space, Action::SetupLinkCreated, AuditTarget::Space, operation).await
}

async fn reach_named<'m>(tx: &'m Tx, by: &'m Manager, name: Option<&str>) -> Result<&'m Role> {
    let (guard, level) = (MembershipGuard::new(tx, by.space())?, by.space().level);
    let name = name.unwrap_or(&guard.lowest_role().name);
    let choices = tx.model().roles(level).map(|role| &*role.name);
    let unknown = || Error::unknown("reach", message!("kind-role-of-model"), name, choices);
    let role = tx.model().role_named(level, name).ok_or_else(unknown)?;
    if role.id == guard.top_role().id {
        return Err(Error::invalid("reach", message!("setup-link-reach-is-top", top = role.name)));
    }
    guard.allow(by.authority(), Change::Share { role }).await.map(|()| role)
}

async fn insert(
    tx: &Tx,
    tenant: SpaceId,
    link: &SsoSetupLink,
    token: &Secret,
    session: Option<&SessionFacts>,
) -> Result<()> {
    let insert = "INSERT INTO sso_setup_links (id, tenant_id, created_by, secret_sha256, hint, reach,
            created_at, expires_at, session_id, method, passed_totp, verified_passkey, sso_tenant_id,
            sso_reach, sso_confirmed)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)";
    let (factors, sso) =
        (session.map(|session| session.factors), session.and_then(|session| session.sso.as_ref()));
    #[rustfmt::skip]
    let values = params![
        link.id, tenant, link.created_by, token.hash(), link.hint, link.reach, link.created_at,
        link.expires_at, session.map(|session| session.id), factors.map(|had| had.method),
        factors.map(|had| had.passed_totp), factors.map(|had| had.verified_passkey),
        sso.map(|sso| sso.tenant), sso.map(|sso| &sso.max_role), sso.map(|sso| sso.confirmed),
    ];
    tx.execute(insert, values).await.map(drop)
}

/// What was set up through the link stays.
pub async fn revoke(auth: &AuthContext, space: &SpaceRef, id: &str) -> Result<()> {
    let (target, id) =
        (AuditTarget::item("sso_setup_link", id), parse_uuid(id).unwrap_or_default());
    let operation = async move |tx: &Tx, by: Manager| {
        let delete = "DELETE FROM sso_setup_links WHERE tenant_id = $1 AND id = $2";
        match tx.execute(delete, params![by.space().id, id]).await? {
            0 => Err(Error::not_found("set-up link")),
            _ => Ok(Changed::new((), event(Action::SetupLinkRevoked, by.space().id, id))),
        }
    };
    auth.change(space, Action::SetupLinkRevoked, target, operation).await
}

/// Ends a user's links in one tenant, or in all, and returns their number. Whatever shuts a thief out
/// of an account calls this, since the thief may have made one.
pub(crate) async fn end_made_by(tx: &Tx, user: UserId, tenant: Option<SpaceId>) -> Result<u64> {
    let delete =
        "DELETE FROM sso_setup_links WHERE created_by = $1 AND ($2 IS NULL OR tenant_id = $2)";
    tx.execute(delete, params![user, tenant]).await
}

pub(crate) async fn end_made_in(tx: &Tx, user: UserId, session: SessionId) -> Result<()> {
    let delete = "DELETE FROM sso_setup_links WHERE created_by = $1 AND session_id = $2";
    tx.execute(delete, params![user, session]).await.map(drop)
}

/// Ends the links of the sessions that came through a tenant's provider.
pub(crate) async fn end_made_through(tx: &Tx, tenant: SpaceId, user: Option<UserId>) -> Result<()> {
    let delete = "DELETE FROM sso_setup_links
        WHERE sso_tenant_id = $1 AND ($2 IS NULL OR created_by = $2)";
    tx.execute(delete, params![tenant, user]).await.map(drop)
}

/// Fails if the change comes through a link, and is to something that another made.
pub(crate) fn check_is_own(tx: &Tx, made_by: Option<Uuid>) -> Result<()> {
    match tx.setup_link() {
        Some(link) if Some(link.id) != made_by => {
            Err(Error::forbidden(message!("setup-link-not-its-own")))
        }
        _ => Ok(()),
    }
}

fn event(action: Action, tenant: SpaceId, id: Uuid) -> Event {
    Event::new(action, "sso_setup_link", id).in_space(tenant, tenant)
}
