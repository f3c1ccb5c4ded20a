//! Decides a permission on a resource, from a decision in its space and its ancestors' grants.

use std::sync::Arc;

use uuid::Uuid;

use super::{ANYONE, Grant, MEMBERS, Place, ResourceFacts, SubjectMask, SubjectType};
use crate::decide::{Decision, Grants, Reason, Via};
use crate::evaluator::{CredentialLimits, Evaluator, Question, Subject, UserRights};
use crate::model::{Builtin, PermissionId, PermissionSet, ResourceRole};
use crate::time::Timestamp;

/// Up to this many grants on one resource are read one by one, and not searched.
const FEW_GRANTS: usize = 8;

/// Everything that a decision about one subject depends on, beside where the resource is.
#[derive(Clone, Debug)]
pub struct ResourceEvaluator {
    pub in_space: Evaluator,
    /// `None` for someone who is not in the tenant, whom only grants to `anyone` reach.
    pub grantee: Option<Grantee>,
    /// The tenant allows grants to `anyone`.
    pub public_sharing: bool,
}

/// A member of the tenant or an API key, as grants name them.
#[derive(Clone, Debug)]
pub struct Grantee {
    pub id: Uuid,
    /// Their groups and the groups above those, sorted.
    pub groups: Option<Arc<[Uuid]>>,
    /// An API key that reaches nothing but its grants.
    pub resources_only: bool,
}

impl ResourceEvaluator {
    /// For someone who is not signed in, or whom Orgward doesn't know.
    pub fn of_stranger(space_suspended: bool, public_sharing: bool, now: Timestamp) -> Self {
        let (subject, limits) = (Subject::User(UserRights::default()), CredentialLimits::default());
        let in_space = Evaluator { subject, limits, space_suspended, now };
        ResourceEvaluator { in_space, grantee: None, public_sharing }
    }

    /// Names the nearest grant if there is one, and otherwise a role in the space. A grant to
    /// `anyone` comes last.
    pub fn decide(&self, question: impl Into<Question>, place: Place<'_>) -> Decision {
        let question = question.into();
        let permission = question.permission;
        if let Some(reason) = self.in_space.bars(permission) {
            return self.in_space.deny(reason);
        }
        if let Some((on, grant)) = self.nearest_grant(permission, place) {
            return Decision::by_grant(on, grant);
        }
        let (in_space, (_, is_restricted)) = (self.in_space.decide(question), place.reach());
        if in_space.allowed && !self.is_resources_only() {
            match in_space.via {
                _ if !is_restricted => return in_space,
                Some(Via::PlatformAdmin) => return in_space,
                _ if self.in_space.allows(Builtin::ResourcesAdmin) => {
                    return Decision { via: Some(Via::Admin), ..in_space };
                }
                _ => {}
            }
        }
        if let Some((on, grant)) = self.public_grant(permission, place) {
            return Decision::by_grant(on, grant);
        }
        self.in_space.deny(self.reason_to_deny(in_space.reason, place))
    }

    pub fn allows(&self, question: impl Into<Question>, place: Place<'_>) -> bool {
        self.decide(question, place).allowed
    }

    pub fn allows_any(&self, permissions: PermissionSet, place: Place<'_>) -> bool {
        permissions.iter().any(|permission| self.allows(permission, place))
    }

    /// Whether the subject may use a permission on every resource of the space, restricted or not.
    pub fn allows_everywhere(&self, question: impl Into<Question>) -> bool {
        let in_space = &self.in_space;
        !self.is_resources_only()
            && in_space.allows(question)
            && in_space.allows(Builtin::ResourcesAdmin)
    }

    /// The first of a role's permissions that the subject lacks on the first of `nodes`, and so
    /// can't hand out or take away there. What is held there only can be handed out only so.
    pub fn lacks(&self, role: &ResourceRole, nodes: &[Arc<ResourceFacts>]) -> Option<PermissionId> {
        let lacking = |set: PermissionSet, place| set.iter().find(|id| !self.allows(*id, place));
        lacking(role.permissions, Place::beneath(nodes))
            .or_else(|| lacking(role.here_only, Place::at(nodes)))
    }

    /// The first of `permissions` that the subject would gain on a resource or beneath it, if its
    /// path changed from `before` to `after`.
    pub fn gains(
        &self,
        permissions: PermissionSet,
        before: &[Arc<ResourceFacts>],
        after: &[Arc<ResourceFacts>],
    ) -> Option<PermissionId> {
        let cases = [(true, false), (true, true), (false, false), (false, true)];
        permissions.iter().find(|&permission| {
            cases.into_iter().any(|(has_row, is_owner)| {
                let question = Question { is_owner, ..permission.into() };
                let holds = |nodes| self.allows(question, Place { nodes, has_row });
                holds(after) && !holds(before)
            })
        })
    }

    /// The ids under which grants may reach the subject.
    pub fn subject_ids(&self) -> Vec<Uuid> {
        let own = self.grantee.iter().map(|grantee| grantee.id);
        let groups = self.groups().iter().copied();
        let (members, anyone) =
            (self.rank().map(|_| MEMBERS), self.public_sharing.then_some(ANYONE));
        own.chain(groups).chain(members).chain(anyone).collect()
    }

    /// An ancestor whose [`matters_to`](ResourceFacts::matters_to) doesn't overlap this can be left
    /// out of a path without changing any decision.
    pub fn subject_mask(&self) -> SubjectMask {
        let (own, groups) = (self.grantee.iter().map(|grantee| grantee.id), self.groups());
        match groups.len() > u64::BITS as usize {
            true => SubjectMask::ALL,
            false => SubjectMask::of(own.chain(groups.iter().copied()).chain([MEMBERS, ANYONE])),
        }
    }

    /// The nearest grant, other than to `anyone`, that gives the subject a permission. Among
    /// several on one resource, that of the highest role.
    pub fn nearest_grant<'a>(
        &self,
        permission: PermissionId,
        place: Place<'a>,
    ) -> Option<(&'a Arc<ResourceFacts>, &'a Grant)> {
        // A session that the tenant doesn't accept gets no more than a stranger does.
        self.grantee.as_ref().filter(|_| self.in_space.limits.session.is_none())?;
        self.find(permission, place, |node, visit| self.visit_own_grants(node, visit))
    }

    fn public_grant<'a>(
        &self,
        permission: PermissionId,
        place: Place<'a>,
    ) -> Option<(&'a Arc<ResourceFacts>, &'a Grant)> {
        self.public_sharing.then_some(())?;
        self.find(permission, place, |node, visit| {
            // The model may have stopped calling the role public since it was granted.
            grants_to(node, ANYONE).filter(|grant| grant.role.is_public).for_each(visit);
        })
    }

    fn find<'a>(
        &self,
        permission: PermissionId,
        place: Place<'a>,
        candidates: impl Fn(&'a ResourceFacts, &mut dyn FnMut(&'a Grant)),
    ) -> Option<(&'a Arc<ResourceFacts>, &'a Grant)> {
        let nodes = place.reach().0.iter().enumerate();
        nodes.filter(|(_, node)| !node.grants.is_empty()).find_map(|(distance, node)| {
            let (is_itself, mut best) = (place.has_row && distance == 0, None::<&Grant>);
            candidates(node, &mut |grant| {
                let role = &grant.role;
                let gives = role.permissions.contains(permission)
                    || is_itself && role.here_only.contains(permission);
                if gives
                    && grant.counts_at(self.in_space.now)
                    && best.is_none_or(|best| role.rank > best.role.rank)
                {
                    best = Some(grant);
                }
            });
            best.map(|grant| (node, grant))
        })
    }

    /// Walks the shorter of two lists, since both a resource's grants and a user's groups can be
    /// thousands.
    fn visit_own_grants<'a>(&self, node: &'a ResourceFacts, visit: &mut dyn FnMut(&'a Grant)) {
        let Some(grantee) = &self.grantee else { return };
        let groups = self.groups();
        let is_own = |grant: &&Grant| match grant.subject_type {
            SubjectType::User | SubjectType::Key => grant.subject == grantee.id,
            SubjectType::Group => groups.binary_search(&grant.subject).is_ok(),
            SubjectType::Members => self.rank().is_some_and(|rank| rank >= grant.min_rank),
            SubjectType::Anyone | SubjectType::Invitation => false,
        };
        if node.grants.len() <= FEW_GRANTS + groups.len() {
            node.grants.iter().filter(is_own).for_each(visit);
        } else {
            let ids = [MEMBERS, grantee.id].into_iter().chain(groups.iter().copied());
            ids.flat_map(|id| grants_to(node, id)).filter(is_own).for_each(visit);
        }
    }

    fn reason_to_deny(&self, in_space: Reason, place: Place<'_>) -> Reason {
        let (nodes, is_restricted) = place.reach();
        match (in_space, self.in_space.limits.session) {
            (_, Some(restriction)) if self.grantee.is_some() => restriction.reason(),
            // Someone with a grant here needs no role in the space, so that is not what they lack.
            (Reason::NotAMember, _) => {
                let mut has_grant = false;
                for node in nodes {
                    self.visit_own_grants(node, &mut |grant| {
                        has_grant |= grant.counts_at(self.in_space.now)
                    });
                }
                if has_grant { Reason::MissingPermission } else { Reason::NotAMember }
            }
            (Reason::NotOwner, _) if !is_restricted => Reason::NotOwner,
            _ => Reason::MissingPermission,
        }
    }

    fn groups(&self) -> &[Uuid] {
        self.grantee.as_ref().and_then(|grantee| grantee.groups.as_deref()).unwrap_or_default()
    }

    /// The rank of the subject's highest role in the space.
    fn rank(&self) -> Option<i64> {
        self.in_space.grants().and_then(Grants::highest).map(|held| held.role.rank)
    }

    fn is_resources_only(&self) -> bool {
        self.grantee.as_ref().is_some_and(|grantee| grantee.resources_only)
    }
}

fn grants_to(node: &ResourceFacts, subject: Uuid) -> impl Iterator<Item = &Grant> {
    let from = node.grants.partition_point(|grant| grant.subject < subject);
    node.grants[from..].iter().take_while(move |grant| grant.subject == subject)
}
