//! Verifies an API key that a client has presented to the app.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::sync::Arc;

use orgward_core::ids::{KeyId, SpaceId, parse_uuid};
use orgward_core::keys::Verdict;
use orgward_core::model::{Builtin, Level, Model};
use orgward_core::time::Timestamp;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::limits::Rate;
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::{EvaluatedKey, KeyUse, apply_limits, evaluate_key};
use crate::access::facts::ResourceQuery;
use crate::access::{AppliedPolicy, AuthContext, Budget, Gateway, SpaceName, permission_named};
use crate::app::App;
use crate::features::{policies, secrets};

/// Policies and secrets of up to this size are sent without waiting for a turn.
const QUICK_BYTES: usize = 64 << 10;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct KeyQuestion {
    key: Secret,
    /// A permission that the key must have.
    permission: Option<String>,
    /// The resource that the key needs `permission` on, as `type:id`.
    resource: Option<String>,
    /// Where the resource is if it has no row: `type:id` of its parent, or `space`.
    parent: Option<String>,
    /// The endpoint of your app that is being called. A key that is restricted to endpoints is
    /// refused without it.
    endpoint: Option<String>,
    /// The IP address of your app's client. A key with IP restrictions is refused without it.
    #[schema(value_type = Option<String>)]
    ip: Option<IpAddr>,
    /// An organization that the key must work in, by UUID or external id. A project's key doesn't
    /// work in an organization.
    org: Option<String>,
    /// A project that the key must work in, by UUID or external id.
    project: Option<String>,
    /// Take one of the space's concurrency slots until the lease is released or times out.
    hold: Option<bool>,
    include: Option<Vec<Extra>>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Extra {
    Policies,
    Secrets,
}

#[derive(Default, Serialize, ToSchema)]
pub struct Verification {
    valid: bool,
    pub code: Verdict,
    /// The HTTP status that your app should return to its client.
    status: u16,
    key_id: Option<KeyId>,
    org_id: Option<SpaceId>,
    org_external_id: Option<String>,
    /// The key's own project or, for an organization's key, the project that the request named.
    project_id: Option<SpaceId>,
    project_external_id: Option<String>,
    /// The key's scopes that are in force in that space, or on that resource. Empty unless the key is valid.
    scopes: Vec<String>,
    rate_limit: Option<Rate>,
    /// The number of seconds to wait, if `status` is 429.
    retry_after: Option<u32>,
    budget: Option<Budget>,
    /// Whether the tenant's balance is below zero. A negative balance alone doesn't refuse a key.
    is_delinquent: bool,
    lease_id: Option<Uuid>,
    /// The policies that apply, from the widest scope to the narrowest. Present if `include` asks
    /// for them and the key is valid.
    #[serde(skip_serializing_if = "Option::is_none")]
    policies: Option<Vec<Arc<AppliedPolicy>>>,
    /// The values of the space's secrets, by name. Present if `include` asks for them, and the key
    /// is valid and has `secrets:use`.
    #[serde(skip_serializing_if = "Option::is_none")]
    secrets: Option<BTreeMap<String, String>>,
}

impl Verification {
    fn ending_in(self, code: Verdict) -> Verification {
        Verification { valid: code == Verdict::Valid, code, status: code.status(), ..self }
    }
}

impl KeyQuestion {
    pub fn has_extras(&self) -> bool {
        self.include.as_ref().is_some_and(|extras| !extras.is_empty())
    }

    fn resource_query<'a>(&'a self, model: &'a Model) -> Result<Option<ResourceQuery<'a>>> {
        match (&self.resource, self.parent.as_deref()) {
            (None, None) => Ok(None),
            (None, Some(_)) => Err(Error::invalid("parent", message!("needs-resource"))),
            (Some(_), _) if self.permission.is_none() => {
                Err(Error::invalid("permission", message!("needs-permission-for-resource")))
            }
            (Some(resource), parent) => ResourceQuery::parse(model, resource, parent).map(Some),
        }
    }

    async fn evaluate(
        &self,
        app: &App,
        by: &Gateway,
        now: Timestamp,
    ) -> Result<Option<EvaluatedKey>> {
        let named = |name: &String| permission_named(&app.model, "permission", name);
        let endpoint = self.endpoint.as_deref();
        let asked = KeyUse {
            hash: self.key.hash(),
            permission: self.permission.as_ref().map(named).transpose()?,
            resource: self.resource_query(&app.model)?,
            endpoints: endpoint.as_slice(),
            address: self.ip,
            asker: Some(by),
            space: SpaceName { org: self.org.as_deref(), project: self.project.as_deref() },
        };
        evaluate_key(app, asked, now).await
    }
}

/// The key's tenant, if it has so many policies or secrets that the answer is long work.
pub async fn tenant_with_large_extras(
    app: &App,
    by: &Gateway,
    question: &KeyQuestion,
) -> Result<Option<SpaceId>> {
    let found = question.evaluate(app, by, app.now()).await?;
    let Some(EvaluatedKey { space, verdict: Verdict::Valid, .. }) = found else { return Ok(None) };
    let (wanted, mut bytes) = (question.include.as_deref().unwrap_or_default(), 0);
    for id in space.parent.into_iter().chain([space.id]) {
        let held = app.cache.policies_and_secrets(id).await?;
        if wanted.contains(&Extra::Policies) {
            bytes += held.policies.iter().map(|policy| policy.document.text().len()).sum::<usize>();
        }
        if wanted.contains(&Extra::Secrets) && id == space.id {
            bytes += held.secrets.iter().map(|(_, sealed)| sealed.len()).sum::<usize>();
        }
    }
    Ok((bytes > QUICK_BYTES).then(|| space.tenant()))
}

pub async fn verify(
    auth: &AuthContext,
    by: Gateway,
    question: KeyQuestion,
) -> Result<Verification> {
    let (app, model, now) = (auth.app(), auth.facts().model(), auth.app().now());
    let Some(EvaluatedKey { verdict, key, space, scopes }) =
        question.evaluate(app, &by, now).await?
    else {
        return Ok(Verification::default().ending_in(Verdict::NotFound));
    };
    let [(org_id, org_external_id), (project_id, project_external_id)] = Level::ALL
        .map(|level| space.at(level).map(|space| (space.id, space.external_id.clone())).unzip());
    let (key_id, is_delinquent) =
        (Some(key.facts.id), space.tenant_facts().entitlements.is_delinquent());
    let mut answer = Verification {
        key_id,
        org_id,
        org_external_id,
        project_id,
        project_external_id,
        is_delinquent,
        ..Verification::default()
    };
    if verdict != Verdict::Valid {
        return Ok(answer.ending_in(verdict));
    }

    // Read these before taking the lease. After an error, nobody would release the lease.
    let (wanted, mut policies, mut secrets) = (question.include.unwrap_or_default(), None, None);
    if wanted.contains(&Extra::Policies) {
        policies = Some(policies::applying_in(app, &space).await?);
    }
    if wanted.contains(&Extra::Secrets) && scopes.contains(Builtin::SecretsUse.id()) {
        secrets = Some(secrets::values(app, space.id).await?);
    }
    let entry = apply_limits(app, &space, question.hold == Some(true), now).await;
    (answer.rate_limit, answer.budget) = (entry.rate, entry.budget);
    (answer.lease_id, answer.retry_after) = (entry.lease, entry.retry_after());
    if entry.verdict == Verdict::Valid {
        let works =
            |name: &&String| model.permission_named(name).is_some_and(|id| scopes.contains(id));
        answer.scopes.extend(key.facts.scope_names.iter().filter(works).cloned());
        (answer.policies, answer.secrets) = (policies, secrets);
    }
    Ok(answer.ending_in(entry.verdict))
}

pub async fn release(auth: &AuthContext, by: Gateway, lease: &str) -> Result<()> {
    let (lease, now) = (parse_uuid(lease).unwrap_or_default(), auth.app().now());
    if auth.app().rate_limiter.release_within(lease, by.home().map(Into::into), now).await {
        return Ok(());
    }
    Err(Error::new(Code::NotFound, message!("no-such-lease")))
}
