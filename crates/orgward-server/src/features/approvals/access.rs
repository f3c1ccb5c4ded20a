//! Which of a space's approvals a caller may see and decide.

use orgward_core::evaluator::Question;
use orgward_core::ids::{KeyId, UserId};
use orgward_core::model::Builtin;
use orgward_platform::db::Reader;
use orgward_platform::error::Result;

use super::{Approval, access_requests};
use crate::access::facts::Facts;
use crate::access::requirement::CanView;
use crate::access::{Granted, ResolvedSpace, TenantAccess};

pub(super) struct ApprovalAccess<'a> {
    facts: Facts<'a>,
    conn: &'a Reader,
    by: &'a TenantAccess,
    /// The risk tiers that the caller may decide. `None` means all tiers.
    pub tiers: Option<Vec<String>>,
    /// Requests by this user, or by `key`, count as the caller's own.
    pub user: Option<UserId>,
    pub key: Option<KeyId>,
}

impl<'a> ApprovalAccess<'a> {
    pub fn of(
        facts: Facts<'a>,
        conn: &'a Reader,
        by: &'a TenantAccess,
    ) -> Result<ApprovalAccess<'a>> {
        if let Err(restriction) = by.require_accepted_session() {
            return by.in_space().and(Err(restriction));
        }
        let in_space = by.in_space().ok();
        if let Some(by) = in_space {
            by.clone().require_also::<CanView>()?;
        }
        let decides = |risk_tier| {
            in_space.is_some_and(|by| {
                by.holds(Question { risk_tier, ..Builtin::ApprovalsDecide.into() })
            })
        };
        let delegated =
            facts.model().risk_tiers.iter().enumerate().filter(|(tier, _)| decides(Some(*tier)));
        let tiers = (!decides(None)).then(|| delegated.map(|(_, name)| name.clone()).collect());
        Ok(ApprovalAccess {
            facts,
            conn,
            by,
            tiers,
            user: by.calling_user(),
            key: in_space.and_then(Granted::key),
        })
    }

    pub fn space(&self) -> &ResolvedSpace {
        self.by.space()
    }

    /// Leaves requests for access aside.
    pub fn decides_nothing(&self) -> bool {
        self.tiers.as_ref().is_some_and(Vec::is_empty)
    }

    /// Fails unless the caller may request or decide approvals, leaving requests for access aside.
    pub fn require_reader(&self) -> Result<()> {
        let by = self.by.in_space()?;
        if self.decides_nothing() { by.require(Builtin::ApprovalsRequest) } else { Ok(()) }
    }

    pub async fn decides(&self, approval: &Approval) -> Result<bool> {
        match approval.access_request {
            Some(_) => access_requests::could_give(self.facts, self.conn, self.by, approval).await,
            None => Ok(self.tiers.as_ref().is_none_or(|tiers| tiers.contains(&approval.risk_tier))),
        }
    }

    pub fn has_requested(&self, approval: &Approval) -> bool {
        self.user.is_some_and(|user| approval.requested_by == Some(user))
            || self.key.is_some_and(|key| approval.requested_by_key == Some(key))
    }

    pub async fn sees(&self, approval: &Approval) -> Result<bool> {
        let is_own = self.has_requested(approval)
            && (approval.access_request.is_some() || self.require_reader().is_ok());
        Ok(is_own || self.decides(approval).await?)
    }
}
