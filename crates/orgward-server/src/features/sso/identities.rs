//! Finds the account of a person whom a provider asserts. A person is known by the provider's id
//! for them, which outlasts a change of address, and which a later holder of the address lacks.

use orgward_core::chain::Digest;
use orgward_core::ids::{SpaceId, UserId};
use orgward_platform::db::{Reader, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::fields::{Email, Name};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::admission::AssertedUser;
use super::{Connection, domains, is_account_trusted};
use crate::access::{Tx, UserPrincipal};
use crate::features::users::{self, User};
use crate::features::{members, scim, sessions};

/// A provider's lasting id for a person.
#[derive(Clone, Serialize, Deserialize)]
pub struct ProviderId {
    /// The claim or attribute that holds the id.
    pub source: String,
    /// The id is only ever compared, and its digest has a fixed size.
    digest: Digest,
}

impl ProviderId {
    pub(super) fn new(source: &str, id: &str) -> ProviderId {
        ProviderId { source: source.to_owned(), digest: Digest::of(id) }
    }

    /// Ids can be compared only if one provider gave them to one client, in one attribute.
    fn namespace(&self, connection: &Connection) -> Digest {
        let client = connection.provider.oidc().map(|oidc| &oidc.client_id);
        Digest::of(json!([connection.provider.identity(), client, self.source]).to_string())
    }
}

/// What the provider has said of a user at their earlier sign-ins. The migration that creates
/// `sso_identities` documents the fields.
#[derive(Default)]
pub(super) struct KnownIdentity {
    namespace: Option<Digest>,
    subject: Option<Digest>,
    is_replaceable: bool,
    pub email: Option<Email>,
    pub name: Option<Name>,
}

from_row!(KnownIdentity, |row| { namespace, subject, is_replaceable, email, name });

/// How well an account matches the asserted person.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Match {
    /// By the provider's id, or by the account's address if no other id is known for it.
    Same,
    /// Only SCIM says that this is the account's person, under a new address or a new id. That word
    /// comes from whoever holds a SCIM token, so it doesn't carry the user's confirmation.
    ByScim,
    /// The address is the account's, but the provider knows the account's person by another id, or
    /// SCIM knows them by another address.
    OtherId,
}

pub(super) async fn find(
    tx: &Tx,
    connection: &Connection,
    asserted: &AssertedUser,
) -> Result<Option<(User, Match)>> {
    let tenant = connection.tenant;
    let id = asserted.id.as_ref().map(|id| (id.namespace(connection), id.digest));
    if let Some(user) = asserted.confirmed_as {
        return Ok(Some((users::lock(tx, user).await?, Match::Same)));
    }
    if let Some(id) = id
        && let Some(user) = with_id(tx, tenant, id, &asserted.email).await?
    {
        return Ok(Some((user, Match::Same)));
    }
    let Some((user, by_address)) = with_address(tx, tenant, &asserted.email).await? else {
        return Ok(None);
    };
    let known = of(tx, tenant, user.id).await?;
    let has_other_id = id.is_some_and(|(namespace, _)| known.namespace == Some(namespace));
    let quality = match (has_other_id, known.is_replaceable) {
        _ if by_address == Match::OtherId => Match::OtherId,
        (false, _) => by_address,
        (true, true) => Match::ByScim,
        (true, false) => Match::OtherId,
    };
    Ok(Some((user, quality)))
}

async fn with_id(
    tx: &Tx,
    tenant: SpaceId,
    (namespace, subject): (Digest, Digest),
    email: &Email,
) -> Result<Option<User>> {
    let select = "SELECT user_id FROM sso_identities WHERE tenant_id = $1 AND namespace = $2 AND subject = $3";
    let Some(user) = tx.first(select, params![tenant, namespace, subject]).await? else {
        return Ok(None);
    };
    let user = users::lock(tx, user).await?;
    // A change of address, which held the lock, may have deleted the id.
    if !tx.exists(select, params![tenant, namespace, subject]).await? {
        return Ok(None);
    }
    // SCIM has given the account to whoever has its address now, who may not be this person.
    let is_handed_over = of(tx, tenant, user.id).await?.is_replaceable
        && user.email != *email
        && scim::address_of_member(tx, tenant, user.id).await?.as_ref() != Some(email);
    Ok((!is_handed_over && !is_in_anothers_domain(tx, tenant, &user).await?).then_some(user))
}

/// A provider doesn't follow its users into a domain that has passed to another tenant.
async fn is_in_anothers_domain(tx: &Tx, tenant: SpaceId, user: &User) -> Result<bool> {
    Ok(domains::holder(tx, user.email.domain()).await?.is_some_and(|holder| holder != tenant))
}

/// The member with this address in their account or their SCIM record, or else any account with it.
async fn with_address(tx: &Tx, tenant: SpaceId, email: &Email) -> Result<Option<(User, Match)>> {
    let owner = users::lock_by_email(tx, email).await?;
    let (mut is_member, mut has_moved_on) = (false, false);
    if let Some(user) = &owner {
        is_member = members::find_in(tx, tenant, user.id).await?.is_some();
        let in_record = scim::address_of_member(tx, tenant, user.id).await?;
        has_moved_on = in_record.is_some_and(|in_record| in_record != *email);
    }
    if (!is_member || has_moved_on)
        && let Some(member) = scim::member_with_email(tx, tenant, email).await?
    {
        let member = users::lock(tx, member).await?;
        // Confirming the link would otherwise make the tenant trust an address that its holder
        // merely typed, and that the provider has never asserted.
        if is_account_trusted(tx, tenant, &member).await?
            && !is_in_anothers_domain(tx, tenant, &member).await?
        {
            return Ok(Some((member, Match::ByScim)));
        }
    }
    Ok(owner.map(|user| (user, if has_moved_on { Match::OtherId } else { Match::Same })))
}

/// Whether the session came from the provider of the tenant that holds the address's domain, and that
/// provider has asserted this address for the user. That is enough for an app. It doesn't show that
/// the user reads the mailbox, so the address stays unverified for resets and invitations.
pub(crate) async fn vouches_for_address(
    conn: &Reader,
    person: &UserPrincipal,
    user: &User,
) -> Result<bool> {
    let Some(sso) = person.sso() else { return Ok(false) };
    Ok(of(conn, sso.tenant, user.id).await?.email.as_ref() == Some(&user.email)
        && domains::holder(conn, user.email.domain()).await? == Some(sso.tenant))
}

pub(super) async fn of(conn: &Reader, tenant: SpaceId, user: UserId) -> Result<KnownIdentity> {
    let select = "SELECT namespace, subject, is_replaceable, email, name FROM sso_identities
        WHERE user_id = $1 AND tenant_id = $2";
    Ok(conn.first(select, params![user, tenant]).await?.unwrap_or_default())
}

/// Records that the provider's id is this user's. If it replaces another id, whoever signed in with
/// that id is signed out.
pub(super) async fn bind(
    tx: &Tx,
    connection: &Connection,
    user: UserId,
    id: Option<&ProviderId>,
) -> Result<()> {
    let Some(id) = id else { return Ok(()) };
    let (tenant, namespace) = (connection.tenant, id.namespace(connection));
    let known = of(tx, tenant, user).await?;
    if known.namespace == Some(namespace) && known.subject != Some(id.digest) {
        sessions::end_all_through(tx, tenant, Some(user)).await?;
    }
    let release = "DELETE FROM sso_identities WHERE tenant_id = $1 AND namespace = $2 AND subject = $3 AND user_id <> $4";
    tx.execute(release, params![tenant, namespace, id.digest, user]).await?;
    let upsert = "INSERT INTO sso_identities (user_id, tenant_id, namespace, subject) VALUES ($1, $2, $3, $4)
        ON CONFLICT (user_id, tenant_id) DO UPDATE SET namespace = $3, subject = $4, is_replaceable = FALSE";
    tx.execute(upsert, params![user, tenant, namespace, id.digest]).await.map(drop)
}

pub(super) async fn remember(
    tx: &Tx,
    tenant: SpaceId,
    user: UserId,
    email: Option<&Email>,
    name: Option<&Name>,
) -> Result<()> {
    let upsert =
        "INSERT INTO sso_identities (user_id, tenant_id, email, name) VALUES ($1, $2, $3, $4)
        ON CONFLICT (user_id, tenant_id) DO UPDATE SET email = $3, name = $4";
    tx.execute(upsert, params![user, tenant, email.cloned(), name.cloned()]).await.map(drop)
}

/// Lets the next id that the provider sends for this user replace the known one.
pub(super) async fn expect_new_id(tx: &Tx, tenant: SpaceId, user: UserId) -> Result<()> {
    let update =
        "UPDATE sso_identities SET is_replaceable = TRUE WHERE user_id = $1 AND tenant_id = $2";
    tx.execute(update, params![user, tenant]).await.map(drop)
}
