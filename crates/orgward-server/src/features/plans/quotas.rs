//! Reading a space's quotas, and overriding them.

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_core::quotas::{Overrides, Quotas};
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::null_or_value;
use orgward_platform::message;
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;

use super::{event, store};
use crate::access::requirement::{CanView, QuotasManage};
use crate::access::{
    AuditTarget, AuthContext, Changed, Entitlements, Granted, ResolvedSpace, SpaceRef, Tx, Version,
    Versioned,
};
use crate::app::App;

#[derive(Serialize, ToSchema)]
pub struct SpaceQuotas {
    #[schema(example = "quotas")]
    object: &'static str,
    /// The space's id.
    pub id: SpaceId,
    /// The effective limits. `null` means unlimited, except for `burst`, where it means 0.
    #[serde(flatten)]
    pub limits: Quotas,
    /// Whether a request was refused by the rate limit, and the rate has not dropped since.
    pub is_rate_limited: bool,
    /// The limits that were set for this space specifically.
    pub overrides: Quotas,
    /// The highest values that the space's members may set the limits to.
    pub ceilings: Quotas,
}

impl Versioned for SpaceQuotas {
    fn version(&self) -> Version {
        Version::of((self.id, self.overrides))
    }
}

/// `null` resets a limit to the plan's limit, or for a project to its organization's limit.
#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct QuotasPatch {
    #[serde(deserialize_with = "null_or_value")]
    requests_per_minute: Option<Option<u32>>,
    #[serde(deserialize_with = "null_or_value")]
    burst: Option<Option<u32>>,
    #[serde(deserialize_with = "null_or_value")]
    concurrent_requests: Option<Option<u32>>,
    #[serde(deserialize_with = "null_or_value")]
    storage_gb: Option<Option<u32>>,
}

/// Any member may see the limits that apply to them.
pub async fn get(app: &App, by: Granted<CanView>) -> Result<SpaceQuotas> {
    by.require_accepted_session()?;
    Ok(shown(app, by.space()).await)
}

async fn shown(app: &App, space: &ResolvedSpace) -> SpaceQuotas {
    SpaceQuotas {
        object: "quotas",
        id: space.id,
        limits: space.quotas(&app.model).0,
        is_rate_limited: app
            .rate_limiter
            .is_rate_limited(&space.claims(&app.model), app.now())
            .await,
        overrides: space.entitlements.overrides.all(),
        ceilings: space.ceilings(&app.model),
    }
}

pub async fn update(
    auth: &AuthContext,
    space: &SpaceRef,
    patch: Result<QuotasPatch>,
) -> Result<SpaceQuotas> {
    let operation = async move |tx: &Tx, by: Granted<QuotasManage>| {
        let patch = patch?;
        let (space, old) = (by.space(), by.space().entitlements.overrides);
        if tx.is_conditional() {
            tx.check_version(&shown(tx.app(), space).await)?;
        }
        let given =
            [patch.requests_per_minute, patch.burst, patch.concurrent_requests, patch.storage_gb];
        for ((name, limit), ceiling) in
            Quotas::NAMES.iter().zip(given).zip(space.ceilings(tx.model()).values())
        {
            if let Some((limit, ceiling)) = limit.flatten().zip(ceiling)
                && limit > ceiling
                && !by.is_privileged()
            {
                return Err(Error::invalid(name, message!("quota-above-ceiling", ceiling)));
            }
        }
        let patched = |old: Quotas, is_callers: bool| {
            Quotas::from_fn(|at| {
                given[at].map_or(old.values()[at], |limit| limit.filter(|_| is_callers))
            })
        };
        let overrides = Overrides {
            chosen: patched(old.chosen, !by.is_privileged()),
            granted: patched(old.granted, by.is_privileged()),
        };
        if overrides == old {
            return Ok(Changed::nothing(shown(tx.app(), space).await));
        }
        store::set_entitlements(
            tx,
            space,
            &Entitlements { overrides, ..space.entitlements.clone() },
        )
        .await?;
        let changed = event(Action::QuotasUpdated, space)
            .changed_fields(&json!(old.all()), &json!(overrides.all()));
        Ok(Changed::new(shown(tx.app(), &tx.reload(space).await?).await, changed))
    };
    auth.change(space, Action::QuotasUpdated, AuditTarget::Space, operation).await
}
