//! Decides everything about one request of the app: its key or user, its budget and its quotas.

pub(super) mod api;
mod forward;
mod forwarded;
mod verify;

use std::net::IpAddr;

use orgward_core::chain::Digest;
use orgward_core::keys::{Use, Verdict};
use orgward_core::model::{PermissionId, PermissionSet};
use orgward_core::time::Timestamp;
use orgward_platform::error::Result;
use orgward_platform::limits::{Exceeded, Rate};
use orgward_platform::meter::Slot;
use uuid::Uuid;

pub use self::forwarded::ForwardAuthForm;
use crate::access::facts::{Credential, Facts, ResourceQuery};
use crate::access::{Budget, Gateway, PresentedKey, ResolvedSpace, SpaceName};
use crate::app::App;

struct KeyUse<'a> {
    hash: Digest,
    permission: Option<PermissionId>,
    resource: Option<ResourceQuery<'a>>,
    /// The names of the requested endpoint. A key that is restricted to endpoints may list any of
    /// them.
    endpoints: &'a [&'a str],
    address: Option<IpAddr>,
    /// If empty, the key's own space.
    space: SpaceName<'a>,
    /// The gateway that asks about the key. `None` if the key's own holder makes the request.
    asker: Option<&'a Gateway>,
}

struct EvaluatedKey {
    verdict: Verdict,
    key: PresentedKey,
    /// The requested space if the key covers it, and otherwise the key's own space.
    space: ResolvedSpace,
    scopes: PermissionSet,
}

/// Returns `None` if no API key has this secret, or if the asking gateway may not see the key.
async fn evaluate_key(
    app: &App,
    asked: KeyUse<'_>,
    now: Timestamp,
) -> Result<Option<EvaluatedKey>> {
    let facts = Facts::Cached(&app.cache);
    let credential = app.cache.credential_with(asked.hash).await?;
    let Some(Credential::Space(key)) = credential.as_deref() else { return Ok(None) };
    let key = PresentedKey { facts: key.clone(), hash: asked.hash };
    let Some(home) = facts.resolve_space(key.facts.space).await? else { return Ok(None) };

    let named = if asked.space.is_empty() {
        Some(home.clone())
    } else {
        app.cache.resolve_named(asked.space).await?
    };
    let scopes = match (&named, asked.resource) {
        (Some(space), None) => facts.key_scopes(&key, space).await?,
        (Some(space), Some(query)) => Box::pin(scopes_on(facts, &key, space, query, now)).await?,
        (None, _) => None,
    };
    let space = named.filter(|_| scopes.is_some()).unwrap_or(home);
    if let Some(asker) = asked.asker
        && !asker.serves(facts, &space).await?
    {
        return Ok(None);
    }
    let restrictions = &key.facts.restrictions;
    let verdict = restrictions.verdict(Use {
        now,
        revoked: key.is_revoked(now),
        in_scope: scopes
            .is_some_and(|scopes| asked.permission.is_none_or(|id| scopes.contains(id))),
        endpoint: asked
            .endpoints
            .iter()
            .copied()
            .find(|name| restrictions.endpoints.iter().any(|listed| listed == name)),
        address: asked.address,
        space_suspended: space.is_suspended(),
    });
    if verdict == Verdict::Valid {
        app.key_usage.note(key.facts.id.0, now);
    }
    Ok(Some(EvaluatedKey { verdict, key, space, scopes: scopes.unwrap_or_default() }))
}

/// The scopes that work on one resource. Returns `None` if the key doesn't cover the space.
async fn scopes_on(
    facts: Facts<'_>,
    key: &PresentedKey,
    space: &ResolvedSpace,
    query: ResourceQuery<'_>,
    now: Timestamp,
) -> Result<Option<PermissionSet>> {
    let Some((mut evaluator, _)) = facts.resource_evaluator_of_key(key, space, now).await? else {
        return Ok(None);
    };
    // A suspension has a verdict of its own.
    evaluator.in_space.space_suspended = false;
    let located = facts.locate(space.id, query, evaluator.subject_mask()).await?;
    let works = |scope: &PermissionId| {
        located.as_ref().is_some_and(|at| evaluator.allows(*scope, at.place()))
    };
    Ok(evaluator.in_space.limits.scopes.map(|scopes| scopes.iter().filter(works).collect()))
}

/// The result of counting an authorized request against its space's budget and quotas.
pub(super) struct LimitOutcome {
    pub verdict: Verdict,
    pub rate: Option<Rate>,
    budget: Option<Budget>,
    pub lease: Option<Uuid>,
}

impl LimitOutcome {
    /// In seconds.
    pub fn retry_after(&self) -> Option<u32> {
        match self.verdict {
            Verdict::RateLimited => self.rate.map(|rate| rate.reset),
            // There is no way to know when a slot will be released.
            Verdict::Concurrency => Some(1),
            _ => None,
        }
    }
}

pub(super) async fn apply_limits(
    app: &App,
    space: &ResolvedSpace,
    hold: bool,
    now: Timestamp,
) -> LimitOutcome {
    let budget = space.budget(now);
    let entry = if budget.is_some_and(|budget| budget.remaining == 0) {
        LimitOutcome { verdict: Verdict::Budget, rate: None, budget, lease: None }
    } else {
        let lease = hold.then(|| (app.clock.new_id(), now.plus(app.settings.lease_timeout)));
        let admission = app.rate_limiter.admit(&space.claims(&app.model), lease, now).await;
        let (verdict, lease) = match admission.stop {
            Some(Exceeded::Rate) => (Verdict::RateLimited, None),
            Some(Exceeded::Concurrency) => (Verdict::Concurrency, None),
            None => (Verdict::Valid, lease.map(|(id, _)| id)),
        };
        LimitOutcome { verdict, rate: admission.rate, budget, lease }
    };
    app.meter.count(Slot::new(space.tenant(), space.id, now), entry.verdict == Verdict::Valid);
    entry
}
