//! Who may change whose membership. Every membership change goes through [`Rules::check`].
//!
//! The authorizer checks the permission for the operation. This module checks the rest, in a fixed
//! order: first the limits on this caller, then the invariants that bind every caller.

use crate::decide::Grants;
use crate::ids::UserId;
use crate::model::{Builtin, LevelRules, Manage, Model, Owners, PermissionId, PermissionSet, Role};

/// A caller's authority over the memberships of one space.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Authority {
    /// A system key without `Orgward-Acting-User`, or a platform administrator. Only the invariants
    /// apply.
    Unbounded,
    /// A member, or an API key that counts as a member. A key that the backend created has no
    /// `user`.
    Member { user: Option<UserId>, grants: Grants },
}

impl Authority {
    /// The first permission in `wanted` that the caller lacks, and so can't grant. Holding it only
    /// for their own resources doesn't count.
    pub fn lacks(&self, wanted: PermissionSet) -> Option<PermissionId> {
        match self {
            Authority::Unbounded => None,
            Authority::Member { grants, .. } => (wanted - grants.permissions()).iter().next(),
        }
    }

    pub fn holds(&self, permission: Builtin) -> bool {
        self.lacks(PermissionSet::from_iter([permission.id()])).is_none()
    }

    /// The rank of the highest role, or `None` without one.
    pub fn rank(&self) -> Option<i64> {
        match self {
            Authority::Unbounded => Some(i64::MAX),
            Authority::Member { grants, .. } => grants.highest().map(|held| held.role.rank),
        }
    }

    pub fn is(&self, other: UserId) -> bool {
        matches!(self, Authority::Member { user: Some(user), .. } if *user == other)
    }
}

/// A change to the roles held in one space. `from` is always the role held before the change.
#[derive(Clone, Copy, Debug)]
pub enum Change<'r> {
    Add {
        user: UserId,
        to: &'r Role,
    },
    SetRole {
        user: UserId,
        from: &'r Role,
        to: &'r Role,
    },
    Remove {
        user: UserId,
        from: &'r Role,
    },
    /// A group is given a role, or someone joins a group that holds it.
    Share {
        role: &'r Role,
    },
    /// A custom role is created or edited, and `role` is its new definition.
    Define {
        role: &'r Role,
    },
    /// A custom role is edited or deleted, and `role` is its old definition.
    Undefine {
        role: &'r Role,
    },
    /// An invitation to this role is revoked, or a group stops granting the role.
    Withdraw {
        role: &'r Role,
    },
    /// `heir`, who holds `from`, takes the top role, and `owner` moves one role down.
    Transfer {
        owner: UserId,
        new_owner: UserId,
        from: &'r Role,
    },
}

/// Why a change is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal<'r> {
    /// The role ranks too high for the caller.
    OutOfReach(&'r Role),
    /// The role holds a permission that the caller lacks.
    Escalation(&'r Role, PermissionId),
    RaisesOwnRole,
    SteppingDownForbidden,
    LeavingForbidden,
    LastOwner,
    OneOwner,
    AlreadyOwner,
    /// The new owner's current role ranks below this role, the level's `transfer_to`.
    NewOwnerTooLow(&'r Role),
}

/// The membership rules of one space.
#[derive(Clone, Copy)]
pub struct Rules<'m> {
    pub model: &'m Model,
    pub level: &'m LevelRules,
    /// Only a tenant must have an owner. An organization's projects are managed through it.
    pub is_tenant: bool,
}

impl<'r> Rules<'r> {
    /// Checks a change. `owners` is the number of direct holders of the top role, and may be capped
    /// at two.
    pub fn check(
        &self,
        by: &Authority,
        change: Change<'r>,
        owners: u32,
    ) -> Result<(), Refusal<'r>> {
        if let Authority::Member { grants, .. } = by {
            self.within_bounds(by, grants, change)?;
        }
        self.keeps_invariants(change, owners)
    }

    /// Whether the limits on this caller allow the change, leaving the invariants aside.
    pub fn is_within_bounds(&self, by: &Authority, change: Change<'r>) -> bool {
        match by {
            Authority::Unbounded => true,
            Authority::Member { grants, .. } => self.within_bounds(by, grants, change).is_ok(),
        }
    }

    pub fn top_role(&self) -> &'r Role {
        self.model.role(self.level.top_role())
    }

    /// The role that an owner moves to in a transfer.
    pub fn role_after_transfer(&self) -> &'r Role {
        let roles = self.level.roles();
        self.model.role(roles[roles.len().saturating_sub(2)])
    }

    fn within_bounds(
        &self,
        by: &Authority,
        grants: &Grants,
        change: Change<'r>,
    ) -> Result<(), Refusal<'r>> {
        let top = self.top_role();
        let outranks = |role: &'r Role| {
            require(
                grants.highest().is_some_and(|own| role.rank < own.role.rank),
                Refusal::OutOfReach(role),
            )
        };
        // Through the organization or a group, the caller may hold more than their direct role.
        let is_no_raise = |role: &Role| {
            let holds_rank = grants.highest().is_some_and(|own| role.rank <= own.role.rank);
            require(holds_rank, Refusal::RaisesOwnRole)
        };
        match change {
            Change::Add { user, to } if by.is(user) => {
                is_no_raise(to).and_then(|()| self.holds_all_of(grants, to))
            }
            Change::Add { to, .. } | Change::Share { role: to } => self.may_assign(grants, to),
            Change::SetRole { user, from, to } if by.is(user) => {
                is_no_raise(to)?;
                // An admin through a group would otherwise stay one after leaving the group.
                require(!self.is_tenant || to.rank <= from.rank, Refusal::RaisesOwnRole)?;
                let steps_down = to != from && to.rank <= from.rank;
                require(self.level.self_demote || !steps_down, Refusal::SteppingDownForbidden)?;
                // A lower role may hold permissions that a higher role lacks.
                self.holds_all_of(grants, to)
            }
            Change::SetRole { from, to, .. } => {
                self.may_manage(grants, from)?;
                self.may_assign(grants, to)
            }
            Change::Remove { user, .. } if by.is(user) => {
                require(self.level.self_remove, Refusal::LeavingForbidden)
            }
            Change::Remove { from, .. } | Change::Withdraw { role: from } => {
                self.may_manage(grants, from)
            }
            Change::Define { role } => {
                outranks(role).and_then(|()| self.holds_all_of(grants, role))
            }
            Change::Undefine { role } => outranks(role),
            Change::Transfer { owner, new_owner, .. } => {
                if by.is(new_owner) {
                    is_no_raise(top)?;
                }
                let is_top = grants.highest().is_some_and(|own| own.role.id == top.id);
                require(is_top, Refusal::OutOfReach(top))?;
                if self.level.owners == Owners::Many {
                    if by.is(owner) {
                        require(self.level.self_demote, Refusal::SteppingDownForbidden)?;
                    } else {
                        self.may_manage(grants, top)?;
                    }
                }
                self.holds_all_of(grants, self.role_after_transfer())
            }
        }
    }

    fn keeps_invariants(&self, change: Change<'r>, owners: u32) -> Result<(), Refusal<'r>> {
        let is_top = |role: &Role| role.id == self.level.top_role();
        let (was_top, will_be_top) = match change {
            Change::Add { to, .. } => (false, is_top(to)),
            Change::SetRole { from, to, .. } => (is_top(from), is_top(to)),
            Change::Remove { from, .. } => (is_top(from), false),
            Change::Withdraw { .. } | Change::Undefine { .. } => (false, false),
            Change::Share { role } => {
                return require(
                    !is_top(role) || self.level.owners == Owners::Many,
                    Refusal::OneOwner,
                );
            }
            Change::Define { role } => return require(!is_top(role), Refusal::OutOfReach(role)),
            Change::Transfer { from, .. } => {
                require(!is_top(from), Refusal::AlreadyOwner)?;
                let least =
                    self.model.role(self.level.transfer_to.unwrap_or(self.level.lowest_role()));
                return require(from.rank >= least.rank, Refusal::NewOwnerTooLow(least));
            }
        };
        match (was_top, will_be_top) {
            (true, false) => require(owners > 1 || !self.is_tenant, Refusal::LastOwner),
            (false, true) => {
                require(owners == 0 || self.level.owners == Owners::Many, Refusal::OneOwner)
            }
            _ => Ok(()),
        }
    }

    fn may_assign(&self, grants: &Grants, role: &'r Role) -> Result<(), Refusal<'r>> {
        self.may_manage(grants, role)?;
        self.holds_all_of(grants, role)
    }

    fn may_manage(&self, grants: &Grants, role: &'r Role) -> Result<(), Refusal<'r>> {
        let reached = grants.highest().is_some_and(|own| match self.level.manage {
            Manage::OwnRank => role.rank <= own.role.rank,
            Manage::Below => role.rank < own.role.rank,
        });
        require(reached, Refusal::OutOfReach(role))
    }

    /// Nobody may grant a permission that they lack, either in the space or, through `in_projects`,
    /// in its projects.
    fn holds_all_of(&self, grants: &Grants, role: &'r Role) -> Result<(), Refusal<'r>> {
        let in_projects = grants.in_projects(self.model);
        let pairs =
            [(grants, Some(role)), (&in_projects, role.in_projects.map(|id| self.model.role(id)))];
        let lacking = pairs.into_iter().find_map(|(held, given)| {
            let outright = given?.permissions - held.permissions();
            (outright | (given?.own - held.permissions_as_owner())).iter().next()
        });
        lacking.map_or(Ok(()), |permission| Err(Refusal::Escalation(role, permission)))
    }
}

fn require(condition: bool, otherwise: Refusal<'_>) -> Result<(), Refusal<'_>> {
    if condition { Ok(()) } else { Err(otherwise) }
}
