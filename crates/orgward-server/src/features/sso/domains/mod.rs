//! A tenant's email domains. Its identity provider can sign in only addresses in verified domains.

pub(in crate::features) mod api;
pub mod joining;

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_core::membership::Change;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::db::{FromRow, Reader, Row, params, stored_by_name};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, normal_domain};
use orgward_platform::limits::Limit;
use orgward_platform::secret::random;
use orgward_platform::{dns, message};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::setup_links;
use crate::access::{AuditTarget, AuthContext, Changed, SpaceRef, Tx, Version, Versioned};
use crate::features::members::MembershipGuard;
use crate::features::sso::Manager;
use crate::features::{scim, sessions};

const MAX_PER_TENANT: usize = 100;
const LOOKUPS: Limit =
    Limit { message_key: "too-many-dns-lookups", most: 30, window: Duration::minutes(1) };

#[derive(Serialize, ToSchema)]
pub struct Domain {
    #[schema(example = "domain")]
    object: &'static str,
    pub id: Uuid,
    pub domain: String,
    pub verified: bool,
    /// The name of the TXT record that proves ownership of the domain.
    pub txt_name: String,
    pub txt_value: String,
    pub join: JoinPolicy,
    /// The role of those who join from the domain. `null` until joining has been turned on.
    pub role: Option<String>,
    pub created_at: Timestamp,
    pub verified_at: Option<Timestamp>,
    #[serde(skip)]
    pub setup_link_id: Option<Uuid>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum JoinPolicy {
    Off,
    /// People with a verified address in the domain may ask to join, which is an approval.
    Request,
    /// They may join with no approval.
    Auto,
}

stored_by_name!(JoinPolicy);

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct DomainPatch {
    pub join: Option<JoinPolicy>,
    /// The default is the lowest role. It can't be the top role.
    pub role: Option<String>,
}

impl Versioned for Domain {
    fn version(&self) -> Version {
        Version::of(self)
    }
}

impl FromRow for Domain {
    fn from_row(row: &mut Row) -> Result<Domain> {
        let (domain, verified_at): (String, Option<_>) =
            (row.get("domain")?, row.get("verified_at")?);
        let in_dns =
            url::Host::parse(&domain).map_or_else(|_| domain.clone(), |host| host.to_string());
        let txt_name = format!("_orgward-challenge.{in_dns}");
        Ok(Domain {
            object: "domain",
            id: row.get("id")?,
            domain,
            verified: verified_at.is_some(),
            txt_name,
            txt_value: row.get("challenge")?,
            join: row.get("join_policy")?,
            role: row.get("join_role")?,
            setup_link_id: row.get("setup_link_id")?,
            created_at: row.get("created_at")?,
            verified_at,
        })
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewDomain {
    /// A domain such as `acme.com`. Its subdomains are not included.
    domain: String,
    /// Marks the domain as verified without a DNS record. Only the backend may set this.
    #[serde(default)]
    verified: bool,
}

pub async fn list(auth: &AuthContext, by: Manager) -> Result<Vec<Domain>> {
    all(auth.readers(), by.space().id).await
}

pub async fn get(auth: &AuthContext, by: Manager, name: &str) -> Result<Domain> {
    find(auth.readers(), by.space().id, name).await
}

pub async fn add(auth: &AuthContext, space: &SpaceRef, new: Result<NewDomain>) -> Result<Domain> {
    let operation = async move |tx: &Tx, by: Manager| {
        let new = new?;
        if new.verified && !by.is_privileged() {
            return Err(Error::forbidden(message!("domain-needs-proof")));
        }
        let (tenant, name) = (by.space().id, checked(&new.domain)?);
        check_is_free(tx, tenant, &name).await?;
        let (others, mut events) = (all(tx, tenant).await?, Vec::new());
        match others.iter().find(|other| other.domain == name) {
            Some(claimed) if new.verified && !claimed.verified => {}
            Some(_) => {
                return Err(Error::new(Code::AlreadyExists, message!("domain-already-listed"))
                    .about("domain"));
            }
            None if others.len() >= MAX_PER_TENANT => {
                return Err(Error::new(
                    Code::LimitReached,
                    message!("too-many-domains", most = MAX_PER_TENANT),
                ));
            }
            None => {
                let insert = "INSERT INTO domains (id, tenant_id, domain, challenge, created_at,
                    setup_link_id) VALUES ($1, $2, $3, $4, $5, $6)";
                let challenge = format!("orgward-verification={}", hex::encode(random::<16>()?));
                tx.execute_invalidating(
                    insert,
                    params![
                        tx.new_id(),
                        tenant,
                        name,
                        challenge,
                        tx.now(),
                        tx.setup_link().map(|link| link.id)
                    ],
                    [tenant],
                )
                .await?;
                events.push(event(Action::DomainAdded, tenant, &find(tx, tenant, &name).await?));
            }
        }
        let mut domain = find(tx, tenant, &name).await?;
        if new.verified {
            domain = mark_verified(tx, tenant, domain).await?.move_events_into(&mut events);
        }
        Ok(Changed::with_events(domain, events))
    };
    auth.change(space, Action::DomainAdded, AuditTarget::Space, operation).await
}

/// Looks up the TXT record. DNS can be slow, so this runs before the tenant's lock is taken.
async fn look_up(auth: &AuthContext, by: Manager, name: &str) -> Result<Uuid> {
    let (app, tenant) = (auth.app(), by.space().id);
    let Domain { id, verified, txt_name, txt_value, .. } =
        find(auth.readers(), tenant, name).await?;
    if verified {
        return Ok(id);
    }
    app.throttle.take(LOOKUPS, tenant, app.now()).await?;
    let problem = match dns::texts(&txt_name, app.settings.dns_server).await {
        Some(texts) if texts.iter().any(|text| text.trim_ascii() == txt_value.as_bytes()) => {
            return Ok(id);
        }
        Some(texts) if texts.is_empty() => {
            message!("domain-record-missing", txt_name)
        }
        Some(_) => message!("domain-record-differs", txt_name),
        None => message!("domain-no-answer", txt_name),
    };
    Err(Error::new(Code::DomainUnproven, problem))
}

pub async fn verify(auth: &AuthContext, space: &SpaceRef, name: &str) -> Result<Domain> {
    let proved = async { look_up(auth, auth.may(space).await?, name).await }.await;
    let target = AuditTarget::item("domain", name);
    let operation = async move |tx: &Tx, by: Manager| {
        let id = proved?;
        mark_verified(tx, by.space().id, find(tx, by.space().id, &id.to_string()).await?).await
    };
    auth.change(space, Action::DomainVerified, target, operation).await
}

async fn mark_verified(tx: &Tx, tenant: SpaceId, domain: Domain) -> Result<Changed<Domain>> {
    if domain.verified {
        return Ok(Changed::nothing(domain));
    }
    check_is_free(tx, tenant, &domain.domain).await?;
    tx.execute_invalidating(
        "UPDATE domains SET verified_at = $2 WHERE id = $1",
        params![domain.id, tx.now()],
        [tenant],
    )
    .await?;
    scim::retry_domain(tx, tenant, &domain.domain).await?;
    let event = event(Action::DomainVerified, tenant, &domain);
    Ok(Changed::new(Domain { verified: true, verified_at: Some(tx.now()), ..domain }, event))
}

/// Sets who may join from a domain. The role is judged as a connection's default role is.
pub async fn update(
    auth: &AuthContext,
    space: &SpaceRef,
    name: &str,
    patch: Result<DomainPatch>,
) -> Result<Domain> {
    let (target, name) = (AuditTarget::item("domain", name), name.to_owned());
    let operation = async move |tx: &Tx, by: Manager| {
        let (patch, tenant) = (patch?, by.space().id);
        let (old, guard) = (find(tx, tenant, &name).await?, MembershipGuard::new(tx, by.space())?);
        tx.check_version(&old)?;
        let join = patch.join.unwrap_or(old.join);
        let mut role = patch.role.clone().or(old.role.clone());
        if join != JoinPolicy::Off || patch.role.is_some() {
            let given = guard.role_to_give(role.as_deref()).await?;
            if given.id == guard.top_role().id {
                return Err(Error::invalid("role", message!("default-role-is-top")));
            }
            guard.allow(by.authority(), Change::Share { role: &given }).await?;
            super::check_right_lasts(tx.model(), &by)?;
            role = Some(given.name.clone());
        }
        if join != JoinPolicy::Off && !old.verified {
            return Err(Error::new(Code::DomainUnproven, message!("join-needs-verified-domain")));
        }
        if (join, &role) == (old.join, &old.role) {
            return Ok(Changed::nothing(old));
        }
        let update = "UPDATE domains SET join_policy = $2, join_role = $3, setup_link_id = NULL
            WHERE id = $1";
        tx.execute(update, params![old.id, join, role]).await?;
        let event = event(Action::DomainUpdated, tenant, &old).changed_fields(
            &json!({"join": old.join, "role": old.role}),
            &json!({"join": join, "role": role}),
        );
        Ok(Changed::new(Domain { join, role, ..old }, event))
    };
    auth.change(space, Action::DomainUpdated, target, operation).await
}

/// Users in the domain stay members, but the sessions that they began through the provider end, and
/// so do their confirmations of it.
pub async fn remove(auth: &AuthContext, space: &SpaceRef, name: &str) -> Result<()> {
    let target = AuditTarget::item("domain", name);
    let name = name.to_owned();
    let operation = async move |tx: &Tx, by: Manager| {
        let tenant = by.space().id;
        let domain = find(tx, tenant, &name).await?;
        tx.check_version(&domain)?;
        setup_links::check_is_own(tx, domain.setup_link_id)?;
        // A member's connection, and with it enforcement, may have come to rest on the domain.
        if domain.verified
            && tx.setup_link().is_some()
            && let Some(connection) = super::store::get(tx, tx.app(), tenant).await?
        {
            setup_links::check_is_own(tx, connection.setup_link_id)?;
        }
        tx.execute_invalidating("DELETE FROM domains WHERE id = $1", params![domain.id], [tenant])
            .await?;
        sessions::end_of_domain(tx, tenant, &domain.domain).await?;
        let forget = "DELETE FROM sso_confirmations WHERE tenant_id = $1
            AND (SELECT COALESCE(shared_address, email) FROM users WHERE id = user_id) LIKE $2";
        tx.execute(forget, params![tenant, format!("%@{}", domain.domain)]).await?;
        Ok(Changed::new((), event(Action::DomainRemoved, tenant, &domain)))
    };
    auth.change(space, Action::DomainRemoved, target, operation).await
}

/// The tenant that has verified a domain.
pub(crate) async fn holder(conn: &Reader, domain: &str) -> Result<Option<SpaceId>> {
    conn.first(
        "SELECT tenant_id FROM domains WHERE domain = $1 AND verified_at IS NOT NULL",
        params![domain],
    )
    .await
}

pub(crate) async fn all(conn: &Reader, tenant: SpaceId) -> Result<Vec<Domain>> {
    let select = "SELECT id, domain, challenge, join_policy, join_role, created_at, verified_at,
        setup_link_id FROM domains WHERE tenant_id = $1 ORDER BY id";
    conn.all(select, params![tenant]).await
}

async fn find(conn: &Reader, tenant: SpaceId, name: &str) -> Result<Domain> {
    let normal = normal_domain(name);
    let found = all(conn, tenant)
        .await?
        .into_iter()
        .find(|domain| domain.domain == normal || domain.id.to_string() == name);
    found.ok_or_else(|| Error::not_found("domain"))
}

async fn check_is_free(tx: &Tx, tenant: SpaceId, domain: &str) -> Result<()> {
    match holder(tx, domain).await? {
        Some(other) if other != tenant => {
            Err(Error::new(Code::DomainTaken, message!("domain-taken")).about("domain"))
        }
        _ => Ok(()),
    }
}

/// A domain in the form in which addresses are compared.
pub(crate) fn checked(typed: &str) -> Result<String> {
    let email = Email::try_from(format!(
        "a@{}",
        typed.trim().trim_start_matches('@').trim_end_matches('.')
    ))
    .ok();
    let is_name = |domain: &&str| {
        domain.contains('.')
            && matches!(url::Host::parse(domain), Ok(url::Host::Domain(name)) if name.split('.').all(|label| label.len() < 64))
    };
    let domain = email.as_ref().map(Email::domain).filter(is_name);
    domain.map(str::to_owned).ok_or_else(|| Error::invalid("domain", message!("not-a-domain")))
}

fn event(action: Action, tenant: SpaceId, domain: &Domain) -> Event {
    Event::new(action, "domain", domain.id)
        .in_space(tenant, tenant)
        .with("domain", json!(domain.domain))
}
