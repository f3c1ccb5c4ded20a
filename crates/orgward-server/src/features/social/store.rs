use orgward_core::ids::parse_uuid;
use orgward_platform::db::{Reader, params, stored_by_name};
use orgward_platform::error::{Error, Result};
use orgward_platform::keyring::context;
use uuid::Uuid;

use super::providers::{Client, SignInProvider, SignInProviderKind, redirect_uri};
use crate::access::Tx;
use crate::app::App;
stored_by_name!(SignInProviderKind);

pub async fn all(app: &App, conn: &Reader) -> Result<Vec<SignInProvider>> {
    let select = "SELECT id, kind, name, slug, issuer, sealed, enabled, created_at, updated_at
        FROM sign_in_providers ORDER BY id";
    conn.all_with(select, params![], |row| {
        let (id, slug, sealed): (Uuid, String, Vec<u8>) =
            (row.get("id")?, row.get("slug")?, row.get("sealed")?);
        let client: Client =
            serde_json::from_slice(&app.keyring.open(&context::sign_in_provider(id), &sealed)?)?;
        Ok(SignInProvider {
            object: "sign_in_provider",
            kind: row.get("kind")?,
            name: row.get("name")?,
            issuer: row.get("issuer")?,
            client_id: client.credentials().0.to_owned(),
            redirect_uri: redirect_uri(app, &slug),
            enabled: row.get("enabled")?,
            created_at: row.get("created_at")?,
            updated_at: row.get("updated_at")?,
            id,
            slug,
            client,
        })
    })
    .await
}

/// By id or slug.
pub async fn find(app: &App, conn: &Reader, name: &str) -> Result<SignInProvider> {
    let mut all = all(app, conn).await?.into_iter();
    let found = all.find(|provider| provider.slug == name || Some(provider.id) == parse_uuid(name));
    found.ok_or_else(|| Error::not_found("sign-in provider"))
}

pub async fn save(tx: &Tx, provider: &SignInProvider) -> Result<()> {
    let SignInProvider { id, kind, name, slug, issuer, enabled, updated_at, client, .. } = provider;
    let sealed =
        tx.app().keyring.seal(&context::sign_in_provider(*id), serde_json::to_vec(client)?)?;
    let upsert = "INSERT INTO sign_in_providers (id, kind, name, slug, issuer, sealed, enabled,
            created_at, updated_at)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $8)
        ON CONFLICT (id) DO UPDATE SET name = $3, sealed = $6, enabled = $7, updated_at = $8";
    tx.execute(upsert, params![id, kind, name, slug, issuer, sealed, enabled, updated_at])
        .await
        .map(drop)
}

/// Returns the number of sessions that ended.
pub async fn delete(tx: &Tx, provider: &SignInProvider) -> Result<usize> {
    tx.execute("DELETE FROM sign_in_providers WHERE id = $1", params![provider.id]).await?;
    let end = "DELETE FROM sessions
        WHERE credential_id IN (SELECT id FROM social_identities WHERE issuer = $1) RETURNING id";
    tx.execute_invalidating_returned(end, params![provider.issuer]).await
}
