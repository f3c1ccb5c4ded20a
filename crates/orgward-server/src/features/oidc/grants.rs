//! Issues tokens to an app in exchange for a code or a refresh token, and builds their claims.

use orgward_core::ids::SpaceId;
use orgward_core::session::SessionRestriction;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::secret::Secret;
use orgward_platform::tokens::{Signed, TokenKind};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use uuid::Uuid;

use super::authorization::CodeContents;
use super::store;
use crate::access::facts::Facts;
use crate::access::{AnonymousContext, Changed, UserPrincipal};
use crate::app::App;
use crate::features::sessions::{self, ACCESS_LIFETIME, Session, app_sessions};
use crate::features::{members, sso, users};

#[derive(Clone, Serialize, Deserialize)]
pub struct Grant {
    pub tenant: Option<SpaceId>,
    pub scope: String,
}

fn invalid_grant(message: Message) -> Error {
    Error::new(Code::Unauthorized, message)
}

/// Exchanges an authorization code for tokens. A code that is used twice may have been stolen, so
/// the second use ends the session that the first use started.
pub async fn redeem(
    anonymous: &AnonymousContext,
    client: Uuid,
    code: CodeContents,
) -> Result<Value> {
    let CodeContents { session, parent, user, grant, nonce, .. } = code;
    let granted = grant.clone();
    let started = anonymous.change(async move |tx| {
        store::get(tx, Some(client))
            .await?
            .ok_or_else(|| invalid_grant(message!("oauth-client-deleted")))?;
        app_sessions::lock_parent(tx, parent).await?;
        if store::grant(tx, session).await?.is_some() {
            return Ok(Changed::nothing(None));
        }
        store::insert_grant(tx, session, &granted).await?;
        Ok(app_sessions::start(tx, parent, session, client).await?.map(Some))
    });
    let Some((session, refresh_token)) = started.await? else {
        app_sessions::end(anonymous, user, session).await?;
        return Err(invalid_grant(message!("oauth-code-reused")));
    };
    issue(anonymous.app(), &session, &grant, refresh_token, &nonce).await
}

pub async fn refresh(anonymous: &AnonymousContext, client: Uuid, token: Secret) -> Result<Value> {
    let (session, refresh_token) = sessions::renew(anonymous, token, Some(client)).await?;
    let grant = store::grant(anonymous.app().db.readers(), session.id).await?;
    issue(
        anonymous.app(),
        &session,
        &grant.ok_or_else(|| invalid_grant(message!("oauth-session-ended")))?,
        refresh_token,
        "",
    )
    .await
}

async fn issue(
    app: &App,
    session: &Session,
    grant: &Grant,
    refresh_token: Secret,
    nonce: &str,
) -> Result<Value> {
    app.cache.sync().await?;
    app.keyring.refresh_token_keys(app.db.readers()).await?;
    let (now, person) = (app.now(), Facts::Cached(&app.cache).signed_in(app, session.id).await?);
    let common = json!({
        "iss": app.settings.public_url, "aud": session.client_id, "iat": now.seconds(), "exp": now.plus(ACCESS_LIFETIME).seconds(),
        "auth_time": session.created_at.seconds(), "amr": session.factors().amr(),
    });
    let common = joined(claims(app, &person, grant).await?, common);
    let access = json!({"sid": session.id, "jti": app.clock.new_id(), "client_id": session.client_id, "scope": grant.scope});
    // An ID token's `sid` is the user's Orgward session, since that is what signing out ends.
    let identity =
        json!({"sid": session.parent_id, "nonce": Some(nonce).filter(|nonce| !nonce.is_empty())});
    let sign = |kind, own| app.keyring.tokens.sign(kind, &joined(common.clone(), own), now);
    Ok(json!({
        "access_token": sign(TokenKind::Access, access)?.expose(),
        "id_token": sign(TokenKind::Identity, identity)?.expose(),
        "refresh_token": refresh_token.expose(),
        "token_type": "Bearer",
        "expires_in": ACCESS_LIFETIME.seconds(),
        "scope": grant.scope,
    }))
}

/// The user's current claims, for the bearer of an app's access token.
pub async fn user_info(app: &App, token: &str) -> Result<Value> {
    app.cache.sync().await?;
    let unknown = || invalid_grant(message!("oauth-not-app-token"));
    let person = app.bearer_of(token).await?.ok_or_else(unknown)?;
    let grant = store::grant(app.db.readers(), person.session().ok_or_else(unknown)?.id).await?;
    claims(app, &person, &grant.ok_or_else(unknown)?).await.map(Value::Object)
}

/// The claims about the user. Fails if the session no longer has a role in the chosen tenant.
async fn claims(app: &App, person: &UserPrincipal, grant: &Grant) -> Result<Map<String, Value>> {
    require_session_covers_account(app, person).await?;
    let user = users::find(app.db.readers(), person.id).await?;
    let mut claims = joined(Map::new(), json!({"sub": user.id, "external_id": user.external_id}));
    for scope in grant.scope.split(' ') {
        claims = joined(
            claims,
            match scope {
                "email" => {
                    let is_verified = user.email_verified
                        || sso::vouches_for_address(app.db.readers(), person, &user).await?;
                    json!({"email": user.email, "email_verified": is_verified})
                }
                "profile" => json!({"name": user.display_name}),
                _ => Value::Null,
            },
        );
    }
    let Some(tenant) = grant.tenant else { return Ok(claims) };
    let space = Facts::Cached(&app.cache).resolve_space(tenant).await?;
    let (space, role) = space
        .zip(person.role_in(tenant))
        .ok_or_else(|| invalid_grant(message!("oauth-left-tenant")))?;
    if let Some(restriction) = person.restriction(Facts::Cached(&app.cache), &space, app.now()) {
        return Err(restriction.into());
    }
    Ok(joined(
        claims,
        json!({"tenant_id": tenant, "tenant_external_id": space.external_id, "role": role.name}),
    ))
}

/// An app treats `sub` as the user's whole account. So a session from an identity provider that
/// covers only one tenant can't sign in to an app if the user belongs to other tenants, or if the
/// session is restricted in that tenant too.
pub async fn require_session_covers_account(app: &App, person: &UserPrincipal) -> Result<()> {
    let Some(only) = person.confined_to() else { return Ok(()) };
    let tenant = Facts::Cached(&app.cache).space(only).await?;
    let is_covered = tenant.is_some_and(|tenant| {
        person.restriction(Facts::Cached(&app.cache), &tenant, app.now()).is_none()
    });
    match is_covered && members::tenants_of(app.db.readers(), person.id).await? == [only] {
        true => Ok(()),
        false => Err(SessionRestriction::SignInLimited.into()),
    }
}

/// Merges `more` into `claims`, leaving out claims that are null.
fn joined(mut claims: Map<String, Value>, more: Value) -> Map<String, Value> {
    if let Value::Object(more) = more {
        claims.extend(more.into_iter().filter(|(_, value)| !value.is_null()));
    }
    claims
}

/// Ends the session of a token issued to this client. Other tokens are ignored, as RFC 7009 asks.
pub async fn revoke(anonymous: &AnonymousContext, client: Uuid, token: Secret) -> Result<()> {
    let app = anonymous.app();
    let found =
        match app.keyring.tokens.verify::<Signed>(TokenKind::Access, token.expose(), app.now()) {
            Some(claims) => {
                (claims.aud == Some(client.to_string())).then_some((claims.sid, claims.sub))
            }
            None => app_sessions::of_refresh_token(app.db.readers(), &token, client).await?,
        };
    match found {
        Some((session, user)) => app_sessions::end(anonymous, user, session).await,
        None => Ok(()),
    }
}
