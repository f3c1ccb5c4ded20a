//! Checks membership changes against the model's rules, and turns refusals into errors.

use std::sync::Arc;

use orgward_core::ids::{SpaceId, UserId};
use orgward_core::membership::{Authority, Change, Refusal, Rules};
use orgward_core::model::{Builtin, Level, LevelRules, Model, Owners, Role};
use orgward_core::time::Timestamp;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;

use super::{Member, store};
use crate::access::facts::SpaceFacts;
use crate::access::requirement::CanView;
use crate::access::{AuthContext, Granted, Roles, Tx};

/// A level's rules, or a 404 if the model has no such level.
pub fn rules(model: &Model, level: Level) -> Result<&LevelRules> {
    let missing = || Error::new(Code::NotFound, message!("level-not-in-model", level));
    model.level(level).ok_or_else(missing)
}

/// Checks membership changes in one space, which must be at a level that has direct members.
pub struct MembershipGuard<'a> {
    tx: &'a Tx,
    space: &'a SpaceFacts,
    rules: Rules<'a>,
}

impl<'a> MembershipGuard<'a> {
    pub(crate) fn new(tx: &'a Tx, space: &'a SpaceFacts) -> Result<MembershipGuard<'a>> {
        let model = tx.model();
        let level = rules(model, space.level)?;
        if !level.direct_members {
            return Err(Error::new(Code::Invalid, message!("roles-come-from-organization")));
        }
        Ok(MembershipGuard {
            tx,
            space,
            rules: Rules { model, level, is_tenant: space.is_tenant() },
        })
    }

    pub async fn role_named(&self, name: &str) -> Result<Arc<Role>> {
        Roles::find(self.tx, self.rules.model, self.space.tenant(), self.space.level, name).await
    }

    /// The role for a new member: the named role, or else the lowest role.
    pub async fn role_to_give(&self, name: Option<&str>) -> Result<Arc<Role>> {
        let lowest = self.lowest_role();
        if name.is_none() && lowest.id == self.top_role().id {
            let problem = message!("role-required", name = lowest.name);
            return Err(Error::invalid("role", problem));
        }
        self.role_named(name.unwrap_or(&lowest.name)).await
    }

    /// `None` for a role that no longer exists.
    pub async fn stored_role(&self, name: &str) -> Result<Option<Arc<Role>>> {
        match self.role_named(name).await {
            Err(error) if error.code == Code::Invalid => Ok(None),
            found => found.map(Some),
        }
    }

    pub async fn role_of(&self, member: &Member) -> Result<Arc<Role>> {
        let lacking =
            || Error::internal(format_args!("the model lacks the role `{}`", member.role));
        self.stored_role(&member.role).await?.ok_or_else(lacking)
    }

    pub fn top_role(&self) -> &'a Role {
        self.rules.top_role()
    }

    pub fn lowest_role(&self) -> &'a Role {
        self.rules.model.role(self.rules.level.lowest_role())
    }

    pub fn role_after_transfer(&self) -> &'a Role {
        self.rules.role_after_transfer()
    }

    pub async fn allow(&self, by: &Authority, change: Change<'_>) -> Result<()> {
        let owners = self.owners().await?;
        let check =
            |change: Change| self.rules.check(by, change, owners).map_err(|why| self.explain(why));
        if let Change::SetRole { user, .. } | Change::Remove { user, .. } = change
            && matches!(by, Authority::Member { user: caller, .. } if *caller != Some(user))
            && let Some(role) = self.highest_role_of(user).await?
        {
            check(Change::Withdraw { role: &role })?;
        }
        check(change)
    }

    /// The role that a member's rank is taken from. The role that they will return to counts, and
    /// so do their groups' roles in an organization.
    pub async fn highest_role_of(&self, user: UserId) -> Result<Option<Arc<Role>>> {
        let (facts, space) = (self.tx.facts_in(self.space.tenant()), self.space);
        let Some(user) = facts.only_in(space.id).user(user).await? else { return Ok(None) };
        let held = space.is_tenant().then(|| user.grants_in_tenant(space, self.tx.now()));
        let held = held.iter().flat_map(|grants| grants.roles()).map(|held| held.role);
        let own = user.role_in(space.id).into_iter().chain(user.returns_to(space.id));
        Ok(held.chain(own).max_by_key(|role| role.rank).cloned())
    }

    /// Whether the limits on this caller allow a change now, leaving the invariants aside.
    pub fn is_within_bounds(&self, by: &Authority, change: Change) -> bool {
        self.rules.is_within_bounds(by, change)
    }

    /// When the caller's timed roles no longer allow a change that needs one of these permissions.
    pub fn lapse<N>(
        &self,
        by: &Granted<N>,
        any_of: &[Builtin],
        change: Change,
    ) -> Option<Timestamp> {
        by.first_lapse(self.rules.model, |then| {
            any_of.iter().any(|permission| then.holds(*permission))
                && self.rules.is_within_bounds(then, change)
        })
    }

    /// Whether a holder of `from` gets anything by holding `to` instead.
    pub fn is_gain(&self, from: &Role, to: &Role) -> bool {
        to.exceeds(from, self.rules.model)
    }

    pub fn never_expires(&self, role: &Role) -> bool {
        self.rules.is_tenant && role.id == self.top_role().id
    }

    /// Checks the end that a request gives a role in `field`.
    pub fn check_expiry(&self, field: &str, role: &Role, end: Option<Timestamp>) -> Result<()> {
        if end.is_some() && self.never_expires(role) {
            return Err(Error::invalid(field, message!("top-role-never-expires", top = role.name)));
        }
        super::check_is_future(self.tx, field, end)
    }

    /// A return to the top role could find it taken, and a tenant could have no owner until then.
    pub fn check_may_return_to(&self, role: &Role) -> Result<()> {
        if role.id == self.top_role().id
            && (self.rules.is_tenant || self.rules.level.owners == Owners::One)
        {
            let message = message!("top-role-is-no-former-role", top = role.name);
            return Err(Error::invalid("expires_at", message));
        }
        Ok(())
    }

    /// Fails if the space has too many owners, or a tenant has one whose role ends. Call this after
    /// changing many members at once.
    pub async fn check_owners(&self) -> Result<()> {
        let top = &self.top_role().name;
        if self.rules.is_tenant && store::has_timed_holder(self.tx, self.space.id, top).await? {
            return Err(Error::new(Code::RoleInUse, message!("top-role-has-timed-holder", top)));
        }
        match self.owners().await? {
            2.. if self.rules.level.owners == Owners::One => Err(self.explain(Refusal::OneOwner)),
            _ => Ok(()),
        }
    }

    async fn owners(&self) -> Result<u32> {
        Ok(store::two_holders(self.tx, self.space.id, &self.top_role().name).await?.len() as u32)
    }

    pub fn explain(&self, refusal: Refusal) -> Error {
        explain(self.rules, self.space.id, refusal)
    }
}

/// Checks a change that involves no owner, at any level of a tenant.
pub(crate) fn allow_at(
    model: &Model,
    tenant: &SpaceFacts,
    level: Level,
    by: &Authority,
    change: Change,
) -> Result<()> {
    let rules = Rules { model, level: rules(model, level)?, is_tenant: level == tenant.level };
    rules.check(by, change, 2).map_err(|refusal| explain(rules, tenant.id, refusal))
}

/// Whether the limits on a caller allow a change in a space, leaving the invariants aside.
pub(crate) fn is_within_bounds(
    model: &Model,
    space: &SpaceFacts,
    by: &Authority,
    change: Change,
) -> bool {
    let rules =
        model.level(space.level).map(|level| Rules { model, level, is_tenant: space.is_tenant() });
    rules.is_some_and(|rules| rules.is_within_bounds(by, change))
}

fn explain(rules: Rules, space: SpaceId, refusal: Refusal) -> Error {
    let (model, top) = (rules.model, &rules.top_role().name);
    let (code, message) = match refusal {
        Refusal::OutOfReach(role) => {
            (Code::RoleOutOfReach, message!("role-out-of-reach", name = role.name))
        }
        Refusal::Escalation(role, permission) => (
            Code::RoleOutOfReach,
            message!(
                "role-has-more-permissions",
                name = role.name,
                permission = model.permission(permission).name
            ),
        ),
        Refusal::RaisesOwnRole => (Code::SelfChange, message!("cannot-raise-own-role")),
        Refusal::SteppingDownForbidden => (Code::SelfChange, message!("cannot-lower-own-role")),
        Refusal::LeavingForbidden => (Code::SelfChange, message!("cannot-leave")),
        Refusal::LastOwner => {
            (Code::LastOwner, message!("last-owner", level = rules.level.level, space, top))
        }
        Refusal::OneOwner => (Code::OneOwner, message!("one-owner", top)),
        Refusal::AlreadyOwner => (Code::AlreadyOwner, message!("already-owner", top)),
        Refusal::NewOwnerTooLow(least) => {
            (Code::RoleTooLow, message!("new-owner-too-low", top, name = least.name))
        }
    };
    Error::new(code, message)
}

/// The membership changes that a caller may make, so that a page offers only those.
pub struct AllowedChanges<'a> {
    rules: Rules<'a>,
    roles: &'a Roles,
    by: &'a Authority,
    owners: u32,
}

impl<'a> AllowedChanges<'a> {
    pub async fn of(
        auth: &'a AuthContext,
        by: &'a Granted<CanView>,
        roles: &'a Roles,
    ) -> Result<AllowedChanges<'a>> {
        let (model, space) = (auth.facts().model(), by.space());
        let level = rules(model, space.level)?;
        let top = &model.role(level.top_role()).name;
        let owners = store::two_holders(auth.readers(), space.id, top).await?.len() as u32;
        Ok(AllowedChanges {
            rules: Rules { model, level, is_tenant: space.is_tenant() },
            roles,
            by: by.authority(),
            owners,
        })
    }

    pub fn allows(&self, change: Change) -> bool {
        self.rules.level.direct_members && self.rules.check(self.by, change, self.owners).is_ok()
    }

    /// The roles for which the rules allow this change, highest first.
    pub fn roles_for(&self, change: impl Fn(&'a Role) -> Change<'a>) -> Vec<&'a Role> {
        let roles = self.roles.at_level(self.rules.level.level).rev().map(Arc::as_ref);
        roles.filter(|role| self.allows(change(role))).collect()
    }

    pub fn role_after_transfer(&self) -> &'a Role {
        self.rules.role_after_transfer()
    }
}
