//! Authenticates a SCIM client by its token, and runs its changes in a transaction.

use orgward_core::action::Action;
use orgward_core::chain::Digest;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::Role;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, from_row, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::limits::Limit;
use orgward_platform::message;
use orgward_platform::turns::{self, Party};
use uuid::Uuid;

use super::store;
use crate::access::facts::Facts;
use crate::access::requirement::{OfTenant, SsoManage};
use crate::access::{AnonymousContext, Changed, RefusalCap, Tx};
use crate::app::App;
use crate::features::groups::{Group, GroupEditor};
use crate::features::sso::Manager;
use crate::features::sso::reach::Reach;

/// Entra ID expects to be allowed 25 requests a second.
const REQUESTS: Limit =
    Limit { message_key: "too-many-scim-requests", most: 3000, window: Duration::minutes(1) };

struct Token {
    id: Uuid,
    tenant: SpaceId,
    name: String,
    maker: Option<UserId>,
    reach: Option<String>,
    last_used_at: Option<Timestamp>,
}

from_row!(Token, |row| {
    id,
    tenant: row.get("tenant_id")?,
    name, reach, maker: row.get("created_by")?,
    last_used_at,
});

impl Token {
    async fn with(conn: &Reader, hash: Digest, now: Timestamp) -> Result<Token> {
        let select = "SELECT id, tenant_id, COALESCE(name, hint) AS name, created_by, reach, last_used_at
            FROM scim_tokens WHERE secret_sha256 = $1
            UNION ALL SELECT id, tenant_id, COALESCE(name, hint), previous_created_by, previous_reach,
                last_used_at FROM scim_tokens
                WHERE previous_sha256 = $1 AND previous_until > $2";
        let token: Token = conn.first(select, params![hash, now]).await?.ok_or_else(unknown)?;
        turns::identify(|| {
            Party::of(token.maker.map_or(token.id, Uuid::from)).in_tenant(token.tenant)
        });
        Ok(token)
    }

    async fn authority(&self, facts: Facts<'_>, now: Timestamp) -> Result<Manager> {
        let space = facts.resolve_space(self.tenant).await?.ok_or_else(unknown)?;
        let lapsed = || Error::forbidden(message!("scim-token-lapsed"));
        facts.reauthorize(self.maker, space, now).await?.ok_or_else(lapsed)
    }
}

fn unknown() -> Error {
    Error::new(Code::Unauthorized, message!("scim-token-unknown"))
}

/// The transaction of a SCIM change. It holds the tenant's lock.
pub struct ScimTx<'t> {
    pub tx: &'t Tx,
    pub by: Manager,
    pub token: Uuid,
    /// Set if a set-up link made the token, which then has less than its maker's rights.
    pub(crate) reach: Option<Reach<'t>>,
}

impl ScimTx<'_> {
    pub fn check_reaches(&self, role: &Role) -> Result<()> {
        self.reach.map_or(Ok(()), |reach| reach.check(role))
    }

    /// Fails if the group gives a role that the token doesn't reach.
    pub(crate) async fn editor_of(
        &self,
        group: &Group,
    ) -> Result<GroupEditor<'_, OfTenant<SsoManage>>> {
        let editor = GroupEditor::new(self.tx, &self.by);
        if let Some(reach) = self.reach {
            reach.check_group(&editor, group).await?;
        }
        Ok(editor)
    }

    pub fn tenant(&self) -> SpaceId {
        self.by.space().id
    }
}

pub struct ScimClient {
    anonymous: AnonymousContext,
    hash: Digest,
    pub tenant: SpaceId,
}

impl ScimClient {
    /// Whether a token exists. This is not authentication.
    pub async fn knows(anonymous: &AnonymousContext, hash: Digest) -> Result<bool> {
        match Token::with(anonymous.app().db.readers(), hash, anonymous.app().now()).await {
            Err(error) if error.code == Code::Unauthorized => Ok(false),
            found => found.map(|_| true),
        }
    }

    pub async fn authenticate(anonymous: AnonymousContext, hash: Digest) -> Result<ScimClient> {
        let (app, now) = (anonymous.app(), anonymous.app().now());
        app.cache.sync().await?;
        let token = Token::with(app.db.readers(), hash, now).await?;
        app.throttle.take(REQUESTS, token.id, now).await?;
        token.authority(Facts::Cached(&app.cache), now).await?;
        if token.last_used_at.is_none_or(|last| last.plus(Duration::minutes(1)) <= now) {
            let update = "UPDATE scim_tokens SET last_used_at = $2 WHERE id = $1";
            app.db
                .transact(async move |conn| conn.execute(update, params![token.id, now]).await)
                .await?;
        }
        let caller = anonymous.clone();
        turns::recheck_credential(move |_| {
            let caller = caller.clone();
            async move {
                let now = caller.app().now();
                // Waiting for a turn here would leave the finished answer uncounted.
                let token =
                    turns::during(Token::with(caller.app().db.readers(), hash, now)).await?;
                token.authority(Facts::Cached(&caller.app().cache), now).await.map(drop)
            }
        });
        turns::take().await;
        Ok(ScimClient { anonymous, hash, tenant: token.tenant })
    }

    /// A client for continuing work that `token` began. If that token has been revoked, the
    /// tenant's newest token is used.
    pub async fn resume(
        anonymous: &AnonymousContext,
        tenant: SpaceId,
        token: Uuid,
    ) -> Result<Option<ScimClient>> {
        if token == store::NO_TOKEN {
            return Ok(None);
        }
        let select = "SELECT secret_sha256 FROM scim_tokens WHERE tenant_id = $1 ORDER BY id = $2 DESC, id DESC";
        let found = anonymous.app().db.readers().first(select, params![tenant, token]).await?;
        Ok(found.map(|hash| ScimClient { anonymous: anonymous.clone(), hash, tenant }))
    }

    pub fn app(&self) -> &App {
        self.anonymous.app()
    }

    pub(crate) fn readers(&self) -> &Reader {
        self.app().db.readers()
    }

    /// Runs a change, which may create and change accounts.
    pub(crate) async fn change<T: Send + 'static>(
        &self,
        action: Action,
        operation: impl AsyncFnOnce(&ScimTx<'_>) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        let (hash, tenant) = (self.hash, self.tenant);
        let outcome = self.anonymous.change_in(tenant, async move |tx, space| {
            let token = Token::with(tx, hash, tx.now()).await?;
            let scim = ScimTx {
                tx,
                by: token.authority(tx.facts(), tx.now()).await?,
                token: token.id,
                reach: token.reach.as_ref().map(|name| Reach::named(tx.model(), space.level, name)),
            };
            tx.attribute_to_scim(token.id, token.name);
            let outcome = tx.savepoint(operation(&scim)).await?;
            let event = Event::new(action, space.level.name(), tenant).in_space(tenant, tenant);
            let cap = RefusalCap::Caller(token.id, None);
            tx.record_outcome(outcome, cap, async |error| Ok(error.is_refusal().then_some(event)))
                .await
        });
        outcome.await.flatten()
    }
}
