//! The tokens that identity providers use for SCIM. A token acts with its creator's current
//! authority.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, from_row, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Name, end_of_grace};
use orgward_platform::message;
use orgward_platform::secret::{Secret, reveal};
use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::access::{AuditTarget, AuthContext, Changed, ResolvedSpace, SpaceRef, Tx};
use crate::features::sso::{self, Manager, setup_links};

const MAX_PER_TENANT: usize = 10;

#[derive(Serialize, ToSchema)]
pub struct ScimToken {
    #[schema(example = "scim_token")]
    object: &'static str,
    pub id: Uuid,
    pub name: Option<Name>,
    pub hint: String,
    /// The user who created or last rotated the token. `null` if the backend did.
    pub created_by: Option<UserId>,
    /// False while the token's creator lacks `sso:manage`. Whoever rotates the token becomes its
    /// creator.
    pub works: bool,
    /// If a set-up link made the token, the highest role that it can give or manage.
    pub reach: Option<String>,
    #[serde(skip)]
    pub setup_link_id: Option<Uuid>,
    pub created_at: Timestamp,
    pub rotated_at: Option<Timestamp>,
    /// Accurate to the minute.
    pub last_used_at: Option<Timestamp>,
}

from_row!(ScimToken, |row| {
    object: "scim_token",
    works: true,
    reach, setup_link_id, id, name, hint, created_by, created_at, rotated_at, last_used_at,
});

#[derive(Serialize, ToSchema)]
pub struct IssuedScimToken {
    #[serde(flatten)]
    token: ScimToken,
    /// The token's secret, which is shown only in this response.
    #[serde(serialize_with = "reveal")]
    pub secret: Secret,
    pub base_url: String,
}

pub async fn list(auth: &AuthContext, by: Manager) -> Result<Vec<ScimToken>> {
    let mut tokens = all(auth.readers(), by.space().id).await?;
    for token in &mut tokens {
        let maker: Option<Manager> =
            auth.facts().reauthorize(token.created_by, by.space().clone(), auth.now()).await?;
        token.works = maker.is_some();
    }
    Ok(tokens)
}

/// Counts the tokens that act with this user's rights, and work.
pub(crate) async fn count_working(tx: &Tx, space: &ResolvedSpace, user: UserId) -> Result<usize> {
    let maker: Option<Manager> =
        tx.facts().reauthorize(Some(user), space.clone(), tx.now()).await?;
    let tokens = if maker.is_some() { all(tx, space.id).await? } else { Vec::new() };
    Ok(tokens.iter().filter(|token| token.created_by == Some(user)).count())
}

pub async fn get(auth: &AuthContext, by: Manager, id: &str) -> Result<ScimToken> {
    let mut tokens = list(auth, by).await?.into_iter();
    tokens
        .find(|token| Some(token.id) == parse_uuid(id))
        .ok_or_else(|| Error::not_found("SCIM token"))
}

/// Counts the active SCIM records whose users aren't members yet.
pub async fn waiting(auth: &AuthContext, by: Manager) -> Result<i64> {
    let select =
        "SELECT COUNT(*) FROM scim_users WHERE tenant_id = $1 AND active AND user_id IS NULL";
    auth.readers().one(select, params![by.space().id]).await
}

pub async fn create(
    auth: &AuthContext,
    space: &SpaceRef,
    name: Result<Option<Name>>,
) -> Result<IssuedScimToken> {
    let operation = async move |tx: &Tx, by: Manager| {
        let name = name?;
        let (tenant, id, secret) = (by.space().id, tx.new_id(), new_secret(tx, &by).await?);
        if all(tx, tenant).await?.len() >= MAX_PER_TENANT {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-scim-tokens", most = MAX_PER_TENANT),
            ));
        }
        let insert =
        "INSERT INTO scim_tokens (id, tenant_id, name, hint, secret_sha256, created_by, created_at,
                setup_link_id, reach)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)";
        let (link, reach) = tx.setup_link().map(|link| (link.id, link.reach.clone())).unzip();
        tx.execute(
            insert,
            params![
                id,
                tenant,
                name,
                secret.hint(),
                secret.hash(),
                tx.calling_user(),
                tx.now(),
                link,
                reach
            ],
        )
        .await?;
        issued(tx, tenant, id, secret, Action::ScimTokenCreated).await
    };
    auth.change(space, Action::ScimTokenCreated, AuditTarget::Space, operation).await
}

/// During the grace period, the old secret keeps working with its own creator's authority.
pub async fn rotate(
    auth: &AuthContext,
    space: &SpaceRef,
    id: &str,
    grace: Result<Duration>,
) -> Result<IssuedScimToken> {
    let target = AuditTarget::item("scim_token", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: Manager| {
        let grace = grace?;
        let (tenant, secret) = (by.space().id, new_secret(tx, &by).await?);
        let id = find(tx, tenant, &id).await?.id;
        let update = "UPDATE scim_tokens SET previous_sha256 = secret_sha256, previous_created_by = created_by, previous_until = $2,
            secret_sha256 = $3, hint = $4, created_by = $5, rotated_at = $6,
            previous_reach = reach, reach = NULL, setup_link_id = NULL
        WHERE id = $1";
        let until = end_of_grace(grace, tx.now())?;
        tx.execute(
            update,
            params![id, until, secret.hash(), secret.hint(), tx.calling_user(), tx.now()],
        )
        .await?;
        issued(tx, tenant, id, secret, Action::ScimTokenRotated).await
    };
    auth.change(space, Action::ScimTokenRotated, target, operation).await
}

/// The users and groups that the token provisioned stay.
pub async fn revoke(auth: &AuthContext, space: &SpaceRef, id: &str) -> Result<()> {
    let target = AuditTarget::item("scim_token", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: Manager| {
        let token = find(tx, by.space().id, &id).await?;
        setup_links::check_is_own(tx, token.setup_link_id)?;
        // Another token would finish its waiting records, without its limit.
        if token.reach.is_some() {
            super::store::stop_retrying(tx, by.space().id, token.id).await?;
        }
        tx.execute("DELETE FROM scim_tokens WHERE id = $1", params![token.id]).await?;
        Ok(Changed::new((), event(Action::ScimTokenRevoked, by.space().id, &token)))
    };
    auth.change(space, Action::ScimTokenRevoked, target, operation).await
}

/// An API key can't create or rotate a SCIM token: the token would outlive the key, and could do
/// what the key's scopes don't allow.
async fn new_secret(tx: &Tx, by: &Manager) -> Result<Secret> {
    tx.check_may_delegate_account(by).await?;
    if by.is_key() {
        Err(Error::forbidden(message!("scim-token-needs-member")))
    } else {
        sso::check_right_lasts(tx.model(), by)?;
        Secret::generate("owscim")
    }
}

async fn issued(
    tx: &Tx,
    tenant: SpaceId,
    id: Uuid,
    secret: Secret,
    action: Action,
) -> Result<Changed<IssuedScimToken>> {
    let token = find(tx, tenant, &id.to_string()).await?;
    let event = event(action, tenant, &token);
    Ok(Changed::new(IssuedScimToken { token, secret, base_url: super::base_url(tx.app()) }, event))
}

async fn all(conn: &Reader, tenant: SpaceId) -> Result<Vec<ScimToken>> {
    let select = "SELECT id, name, hint, created_by, created_at, rotated_at, last_used_at, reach,
        setup_link_id FROM scim_tokens WHERE tenant_id = $1 ORDER BY id";
    conn.all(select, params![tenant]).await
}

async fn find(conn: &Reader, tenant: SpaceId, id: &str) -> Result<ScimToken> {
    all(conn, tenant)
        .await?
        .into_iter()
        .find(|token| token.id.to_string() == id)
        .ok_or_else(|| Error::not_found("SCIM token"))
}

fn event(action: Action, tenant: SpaceId, token: &ScimToken) -> Event {
    Event::new(action, "scim_token", token.id)
        .in_space(tenant, tenant)
        .with("name", json!(token.name.as_deref().unwrap_or(&token.hint)))
}
