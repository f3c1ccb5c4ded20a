//! A tenant's own rules: how its members sign in, how long their sessions last, and whom it invites.

use std::collections::BTreeSet;

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_core::model::Model;
use orgward_core::session::SessionRestriction;
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::Duration;
use orgward_platform::audit::Event;
use orgward_platform::db::{Json, Reader, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, check_count};
use orgward_platform::message;
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;

use crate::access::requirement::{OfTenant, SpaceUpdate};
use crate::access::{
    AuditTarget, AuthContext, Changed, Granted, SelfAccess, SpaceRef, Tx, Version, Versioned,
};
use crate::features::accounts::credentials;
use crate::features::sso::domains;
use crate::features::{members, users};

const SHORTEST: Duration = Duration::minutes(5);
const LONGEST: Duration = Duration::days(90);
const MAX_DOMAINS: usize = 100;

type Manager = Granted<OfTenant<SpaceUpdate>>;

/// A field that is `null`, or left out, sets no rule.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SignInRules {
    /// The methods whose sessions the tenant accepts, besides its own single sign-on.
    pub methods: Option<Vec<SignInMethod>>,
    /// The domains whose addresses may be invited. A subdomain is another domain.
    pub invite_domains: Option<Vec<String>>,
    /// How long after signing in a session is accepted, from 5 minutes to 90 days.
    pub session_lifetime: Option<Duration>,
    /// How long a session may go unused in this tenant, from 5 minutes to 90 days.
    pub session_idle: Option<Duration>,
}

impl Versioned for SignInRules {
    fn version(&self) -> Version {
        Version::of(self)
    }
}

pub async fn get(auth: &AuthContext, by: Manager) -> Result<SignInRules> {
    of_tenant(auth.readers(), by.space().id).await
}

async fn of_tenant(conn: &Reader, tenant: SpaceId) -> Result<SignInRules> {
    let select = "SELECT methods, invite_domains, session_lifetime, session_idle FROM sign_in_rules
        WHERE tenant_id = $1";
    let found = conn.first_with(select, params![tenant], |row| {
        Ok(SignInRules {
            methods: row.get::<Option<Json<_>>>("methods")?.map(|Json(list)| list),
            invite_domains: row.get::<Option<Json<_>>>("invite_domains")?.map(|Json(list)| list),
            session_lifetime: row
                .get::<Option<u32>>("session_lifetime")?
                .map(Duration::from_seconds),
            session_idle: row.get::<Option<u32>>("session_idle")?.map(Duration::from_seconds),
        })
    });
    Ok(found.await?.unwrap_or_default())
}

pub async fn set(
    auth: &AuthContext,
    space: &SpaceRef,
    rules: Result<SignInRules>,
) -> Result<SignInRules> {
    let caller = auth.self_access().ok();
    let operation = async move |tx: &Tx, by: Manager| {
        let (tenant, new) = (by.space().id, rules?.checked(tx.model())?);
        let old = of_tenant(tx, tenant).await?;
        tx.check_version(&old)?;
        if new == old {
            return Ok(Changed::nothing(new));
        }
        let upsert = "INSERT INTO sign_in_rules (tenant_id, methods, invite_domains, session_lifetime,
                session_idle, idle_since)
            VALUES ($1, $2, $3, $4, $5, $6)
            ON CONFLICT (tenant_id) DO UPDATE SET methods = $2, invite_domains = $3,
                session_lifetime = $4, session_idle = $5,
                idle_since = CASE WHEN sign_in_rules.session_idle IS NULL THEN $6 ELSE sign_in_rules.idle_since END";
        let [lifetime, idle] =
            [new.session_lifetime, new.session_idle].map(|span| span.map(Duration::seconds));
        let (methods, domains) =
            (new.methods.as_ref().map(Json), new.invite_domains.as_ref().map(Json));
        tx.execute_invalidating(
            upsert,
            params![tenant, methods, domains, lifetime, idle, tx.now()],
            [tenant],
        )
        .await?;
        check_lets_caller_in(tx, &by, caller.as_ref(), &new).await?;
        let event = Event::new(Action::SignInRulesChanged, by.space().level.name(), tenant)
            .in_space(tenant, tenant);
        let event = event.changed_fields(&json!(old), &json!(new));
        Ok(Changed::new(new, event))
    };
    auth.change(space, Action::SignInRulesChanged, AuditTarget::Space, operation).await
}

impl SignInRules {
    fn checked(mut self, model: &Model) -> Result<SignInRules> {
        if let Some(methods) = &mut self.methods {
            if methods.is_empty() {
                return Err(Error::invalid("methods", message!("rule-methods-empty")));
            }
            if !methods.iter().all(|method| model.sign_in_methods.contains(method)) {
                let offered =
                    Vec::from_iter(model.sign_in_methods.iter().map(|method| method.name()));
                return Err(Error::invalid(
                    "methods",
                    message!("rule-method-not-offered", methods = offered.join(", ")),
                ));
            }
            methods.sort();
            methods.dedup();
        }
        for (field, span) in
            [("session_lifetime", self.session_lifetime), ("session_idle", self.session_idle)]
        {
            if span.is_some_and(|span| !(SHORTEST..=LONGEST).contains(&span)) {
                return Err(Error::invalid(field, message!("rule-duration-range")));
            }
        }
        self.invite_domains =
            self.invite_domains.map(|typed| domain_list("invite_domains", &typed)).transpose()?;
        Ok(self)
    }
}

/// Checks a list of domains, and returns it sorted and without repeats.
pub(crate) fn domain_list(field: &str, typed: &[String]) -> Result<Vec<String>> {
    check_count(field, typed, MAX_DOMAINS)?;
    if typed.is_empty() {
        return Err(Error::invalid(field, message!("rule-domains-empty")));
    }
    let checked = typed.iter().enumerate().map(|(at, domain)| {
        domains::checked(domain).map_err(|error| error.about(&format!("{field}[{at}]")))
    });
    Ok(checked.collect::<Result<BTreeSet<_>>>()?.into_iter().collect())
}

/// A session is judged as it will be from now on. Without one, the member whose rights the caller
/// has must have a credential for one of the methods.
async fn check_lets_caller_in(
    tx: &Tx,
    by: &Manager,
    caller: Option<&SelfAccess>,
    rules: &SignInRules,
) -> Result<()> {
    let locks_out = |field, message| Err(Error::new(Code::WouldLockOut, message).about(field));
    if let Some(me) = caller.filter(|me| me.session().is_some()) {
        return match me.restriction(tx.facts(), &*tx.reload(by.space()).await?, tx.now()) {
            Some(SessionRestriction::MethodRefused) => {
                locks_out("methods", message!("rule-locks-out-method"))
            }
            Some(SessionRestriction::TooOld) => {
                locks_out("session_lifetime", message!("rule-locks-out-age"))
            }
            _ => Ok(()),
        };
    }
    let Some((user, allowed)) = by.user().zip(rules.methods.as_ref()) else { return Ok(()) };
    let theirs = credentials::methods_of(tx.app(), tx, &users::find(tx, user).await?).await?;
    match theirs.iter().any(|method| allowed.contains(method)) {
        true => Ok(()),
        false => locks_out("methods", message!("rule-locks-out-method")),
    }
}

/// The domains that a tenant invites from, if it limits them.
pub(crate) async fn invite_domains(conn: &Reader, tenant: SpaceId) -> Result<Option<Vec<String>>> {
    Ok(of_tenant(conn, tenant).await?.invite_domains)
}

/// Fails unless the tenant's rules let the address be invited. A member can be, to any project.
pub(crate) async fn check_may_invite(conn: &Reader, tenant: SpaceId, email: &Email) -> Result<()> {
    let Some(allowed) = invite_domains(conn, tenant).await? else { return Ok(()) };
    match allowed.iter().any(|domain| domain == email.domain())
        || members::has_address(conn, tenant, email).await?
    {
        true => Ok(()),
        false => Err(Error::new(Code::DomainNotAllowed, message!("domain-not-invitable"))),
    }
}
