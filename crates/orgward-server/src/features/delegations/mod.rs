//! Delegations: a member's right to decide the approvals of some risk tiers, and nothing else.

pub mod api;
mod store;

use std::sync::Arc;

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_core::model::{Builtin, Level, Role};
use orgward_core::time::{Timestamp, earlier_end};
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::access::facts::{SpaceFacts, UserFacts};
use crate::access::requirement::{CanView, DelegationsManage};
use crate::access::{
    AuditTarget, AuthContext, Changed, Granted, Roles, SpaceRef, Tx, risk_tier_named,
};
use crate::features::groups;

const MAX_PER_MEMBER: usize = 20;

#[derive(Serialize, ToSchema)]
pub struct Delegation {
    #[schema(example = "delegation")]
    object: &'static str,
    pub id: Uuid,
    pub space_id: SpaceId,
    pub user_id: UserId,
    pub risk_tiers: Vec<String>,
    /// The user who created the delegation. `null` for the backend.
    pub created_by: Option<UserId>,
    pub created_at: Timestamp,
    pub expires_at: Option<Timestamp>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewDelegation {
    /// The member's UUID, external id or email. `user_id` is accepted as an alias for this field.
    #[serde(alias = "user_id")]
    user: String,
    risk_tiers: Vec<String>,
    expires_at: Option<Timestamp>,
}

impl Delegation {
    fn event(&self, action: Action, tenant: SpaceId) -> Event {
        Event::on_user(action, self.user_id)
            .in_space(tenant, self.space_id)
            .with("delegation_id", json!(self.id))
    }

    fn audit_values(&self) -> Value {
        json!({"risk_tiers": self.risk_tiers, "expires_at": self.expires_at})
    }

    fn ended(&self, tenant: SpaceId) -> Event {
        self.event(Action::DelegationRevoked, tenant).before_after(self.audit_values(), Value::Null)
    }
}

/// Lists the delegations that have not expired.
pub async fn list(
    auth: &AuthContext,
    by: Granted<DelegationsManage>,
    paging: &Paging,
) -> Result<List<Delegation>> {
    store::list(auth.readers(), by.space().id, auth.app().now(), paging).await
}

pub async fn get(
    auth: &AuthContext,
    by: Granted<DelegationsManage>,
    id: &str,
) -> Result<Delegation> {
    let found = store::get(auth.readers(), by.space().id, parse_uuid(id)).await?;
    found.ok_or_else(|| Error::not_found("delegation"))
}

pub async fn create(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewDelegation>,
) -> Result<Delegation> {
    let operation = async move |tx: &Tx, by: Granted<DelegationsManage>| {
        let new = new?;
        let (model, space) = (tx.model(), by.space());
        if !by.authority().holds(Builtin::ApprovalsDecide) {
            return Err(Error::forbidden(message!("delegation-needs-permission")));
        }
        new.risk_tiers
            .iter()
            .try_for_each(|name| risk_tier_named(model, "risk_tiers", name).map(drop))?;
        let risk_tiers: Vec<_> =
            model.risk_tiers.iter().filter(|tier| new.risk_tiers.contains(tier)).cloned().collect();
        if risk_tiers.is_empty() {
            return Err(Error::invalid("risk_tiers", message!("empty")));
        }
        if new.expires_at.is_some_and(|expiry| expiry <= tx.now()) {
            return Err(Error::invalid("expires_at", message!("time-in-past")));
        }
        let user = match UserFacts::id_named(tx, &new.user).await? {
            Some(user) => tx.facts().only_in(space.id).user(user).await?,
            None => None,
        };
        let user = user
            .filter(|user| !user.grants(model, space, tx.now()).is_empty())
            .ok_or_else(|| Error::not_found("member"))?;
        if by.user() == Some(user.id) {
            return Err(Error::new(Code::SelfChange, message!("cannot-delegate-to-self")));
        }
        store::delete_expired(tx, user.id, space.tenant()).await?;
        if store::of_user(tx, space, user.id)
            .await?
            .iter()
            .filter(|held| held.space_id == space.id)
            .count()
            >= MAX_PER_MEMBER
        {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-delegations", most = MAX_PER_MEMBER),
            ));
        }
        let needed = [Builtin::DelegationsManage, Builtin::ApprovalsDecide];
        let lapse = by.first_lapse(model, |then| needed.iter().all(|one| then.holds(*one)));
        let delegation = Delegation {
            object: "delegation",
            id: tx.new_id(),
            space_id: space.id,
            user_id: user.id,
            risk_tiers,
            created_by: tx.calling_user().or(by.user()),
            created_at: tx.now(),
            expires_at: earlier_end(new.expires_at, lapse),
        };
        store::insert(tx, space.tenant(), &delegation).await?;
        let event = delegation
            .event(Action::DelegationCreated, space.tenant())
            .before_after(Value::Null, delegation.audit_values());
        Ok(Changed::new(delegation, event))
    };
    auth.change(space, Action::DelegationCreated, AuditTarget::Space, operation).await
}

pub async fn revoke(auth: &AuthContext, space: &SpaceRef, id: &str) -> Result<()> {
    let target = AuditTarget::item("delegation", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: Granted<DelegationsManage>| {
        let found = store::get(tx, by.space().id, parse_uuid(&id))
            .await?
            .ok_or_else(|| Error::not_found("delegation"))?;
        Ok(Changed::with_events((), end(tx, by.space(), vec![found]).await?))
    };
    auth.change(space, Action::DelegationRevoked, target, operation).await
}

/// Ends a departing member's delegations in the space and, if it is a tenant, in its projects.
pub(crate) async fn end_for(tx: &Tx, space: &SpaceFacts, user: UserId) -> Result<Vec<Event>> {
    end(tx, space, store::of_user(tx, space, user).await?).await
}

/// Ends delegations in a tenant's projects whose holders have no role left in the project.
/// Otherwise a delegation would come back with its holder's next role. `user` limits this to one
/// holder.
pub(crate) async fn end_for_non_members(
    tx: &Tx,
    tenant: SpaceId,
    user: Option<UserId>,
) -> Result<Vec<Event>> {
    let candidates = store::without_project_role(tx, tenant, user).await?;
    if candidates.is_empty() {
        return Ok(Vec::new());
    }
    let (roles, mut events) = (Roles::load(tx, tx.model(), tenant).await?, Vec::new());
    for (held, org_role) in candidates {
        let org_role = org_role.and_then(|name| roles.named(Level::Org, &name));
        let reaches = |role: &Arc<Role>| role.in_projects.is_some();
        if org_role.is_some_and(reaches) {
            continue;
        }
        let of_groups = groups::org_roles_of(tx, tenant, held.user_id).await?;
        if !of_groups.iter().filter_map(|name| roles.named(Level::Org, name)).any(reaches) {
            store::delete(tx, &held).await?;
            events.push(held.ended(tenant));
        }
    }
    Ok(events)
}

/// Ends all delegations in a space that is being deleted.
pub(crate) async fn end_all(tx: &Tx, space: &SpaceFacts) -> Result<Vec<Event>> {
    end(tx, space, in_space(tx, space.id).await?).await
}

/// Lists all delegations in a space, including expired ones.
pub(crate) async fn in_space(tx: &Tx, space: SpaceId) -> Result<Vec<Delegation>> {
    store::in_space(tx, space).await
}

async fn end(tx: &Tx, space: &SpaceFacts, delegations: Vec<Delegation>) -> Result<Vec<Event>> {
    for delegation in &delegations {
        store::delete(tx, delegation).await?;
    }
    Ok(delegations.iter().map(|delegation| delegation.ended(space.tenant())).collect())
}

/// The risk tiers that a member may decide by delegation. Empty if the caller may not see them.
pub async fn tiers_of<'c>(
    auth: &'c AuthContext,
    by: &Granted<CanView>,
    user: UserId,
) -> Result<Vec<&'c str>> {
    let may_know = auth.user() == Some(user) || by.holds(Builtin::DelegationsManage);
    let Some(user) = auth.facts().user(user).await?.filter(|_| may_know) else {
        return Ok(Vec::new());
    };
    let model = &auth.app().model;
    let rights = user.rights(model, by.space(), auth.now());
    let tiers = model.risk_tiers.iter().enumerate();
    Ok(tiers
        .filter(|(at, _)| rights.is_delegate(*at, auth.now()))
        .map(|(_, tier)| &**tier)
        .collect())
}
