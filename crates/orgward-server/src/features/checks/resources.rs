//! Checks on the app's own resources.

use orgward_core::decide::{Decision, Reason};
use orgward_core::evaluator::Question;
use orgward_core::ids::{UserId, parse_uuid};
use orgward_core::model::{Builtin, PermissionId};
use orgward_core::resources::ResourceEvaluator;
use orgward_core::time::Timestamp;
use orgward_platform::error::Result;

use super::{CheckTarget, Identifier};
use crate::access::facts::{Credential, Facts, Located, ResourceQuery};
use crate::access::{
    AuthContext, PresentedKey, Principal, ResolvedSpace, SpaceName, UserPrincipal,
};

/// Someone in a space, ready to be asked about its resources.
pub struct ResourceSubject {
    pub space: ResolvedSpace,
    pub evaluator: ResourceEvaluator,
    user: Option<UserPrincipal>,
    /// What a denial says in place of `not_a_member`.
    as_outsider: Reason,
    is_owner: bool,
    /// The token's user, if the check had a token.
    pub bearer: Option<UserId>,
}

pub(crate) async fn space_named(
    auth: &AuthContext,
    name: SpaceName<'_>,
) -> Result<Option<ResolvedSpace>> {
    match auth.principal() {
        Principal::Key(key) if name.is_empty() => auth.facts().resolve_space(key.facts.space).await,
        _ => auth.app().cache.resolve_named(name).await,
    }
}

impl ResourceSubject {
    /// Follows the rules of [`Subject::find`](super::Subject::find), except that users need no role
    /// in the space to ask about themselves. The inner error is the reason to deny everything.
    pub async fn find(
        auth: &AuthContext,
        about: CheckTarget<'_>,
    ) -> Result<Result<ResourceSubject, Reason>> {
        let Some(space) = space_named(auth, about.space).await? else {
            return Ok(Err(Reason::UnknownSpace));
        };
        ResourceSubject::in_space(auth, space, about).await
    }

    pub(crate) async fn in_space(
        auth: &AuthContext,
        space: ResolvedSpace,
        about: CheckTarget<'_>,
    ) -> Result<Result<ResourceSubject, Reason>> {
        let (user, is_privileged) = (about.who.user(auth).await?, auth.principal().is_privileged());
        let is_self = user.as_ref().is_some_and(|user| Some(user.id) == auth.user());
        let mut as_outsider = Reason::NotAMember;
        if !is_privileged {
            let needs_permission = !is_self || about.counts && !auth.is_acting();
            match Box::pin(auth.view(space.clone())).await? {
                Some(by) if needs_permission => by.require(Builtin::ChecksRun)?,
                Some(_) => {}
                None if needs_permission => return Ok(Err(Reason::UnknownSpace)),
                None => as_outsider = Reason::UnknownSpace,
            }
        }
        let by_token = matches!(about.who, Identifier::Bearer(_));
        // A tenant must not learn that an outsider has an account, not even a suspended one.
        let is_known = |user: &UserPrincipal| {
            is_privileged
                || is_self
                || by_token
                || user.is_admin
                || user.role_in(space.tenant()).is_some()
        };
        let subject = match (user.filter(is_known), about.who) {
            (Some(user), _) => ResourceSubject {
                is_owner: about.owner.is_some_and(|owner| user.has_name(owner)),
                bearer: by_token.then_some(user.id),
                ..ResourceSubject::of_user(auth.facts(), user, space, auth.now()).await?
            },
            (None, Identifier::Bearer(_)) => return Ok(Err(Reason::InvalidToken)),
            (None, Identifier::Key(id)) => return Box::pin(of_key(auth, space, id)).await,
            (None, who) => {
                if is_privileged && matches!(who, Identifier::Named(_)) {
                    as_outsider = Reason::UnknownUser;
                }
                ResourceSubject::of_stranger(space, auth.now())
            }
        };
        Ok(Ok(ResourceSubject { as_outsider, ..subject }))
    }

    pub(crate) async fn of_user(
        facts: Facts<'_>,
        user: UserPrincipal,
        space: ResolvedSpace,
        now: Timestamp,
    ) -> Result<ResourceSubject> {
        let evaluator = user.resource_evaluator(facts, &space, now).await?;
        Ok(ResourceSubject { user: Some(user), ..ResourceSubject::new(space, evaluator) })
    }

    pub(crate) fn of_stranger(space: ResolvedSpace, now: Timestamp) -> ResourceSubject {
        let evaluator = space.evaluator_of_stranger(now);
        ResourceSubject::new(space, evaluator)
    }

    fn new(space: ResolvedSpace, evaluator: ResourceEvaluator) -> ResourceSubject {
        let as_outsider = Reason::NotAMember;
        ResourceSubject { space, evaluator, user: None, as_outsider, is_owner: false, bearer: None }
    }

    /// Finds where a resource is. The user is then read again: one who lost a role or left a group
    /// in between could otherwise seem to hold what the resource was given only afterwards.
    pub(crate) async fn locate(
        &mut self,
        facts: Facts<'_>,
        query: ResourceQuery<'_>,
    ) -> Result<Option<Located>> {
        loop {
            let located = facts.locate(self.space.id, query, self.evaluator.subject_mask()).await?;
            let Some(user) = &mut self.user else { return Ok(located) };
            match facts.user(user.id).await? {
                Some(again) if !again.has_all_roles_of(user) => user.reload(again),
                _ => return Ok(located),
            }
            let now = self.evaluator.in_space.now;
            self.evaluator = Box::pin(user.resource_evaluator(facts, &self.space, now)).await?;
        }
    }

    pub fn decide(&self, permission: PermissionId, located: Option<&Located>) -> Decision {
        let question = Question { is_owner: self.is_owner, ..permission.into() };
        let decision = match located {
            Some(located) => self.evaluator.decide(question, located.place()),
            None => Decision::no(Reason::UnknownResource),
        };
        let is_hidden = self.as_outsider == Reason::UnknownSpace
            && (self.evaluator.grantee.is_none() || decision.reason != Reason::MissingPermission);
        match !decision.allowed && (is_hidden || decision.reason == Reason::NotAMember) {
            true => Decision::no(self.as_outsider),
            false => decision,
        }
    }

    /// Whether the subject belongs to the tenant, and isn't merely reached by a grant to `anyone`.
    pub fn is_insider(&self) -> bool {
        self.evaluator.grantee.is_some()
    }
}

async fn of_key(
    auth: &AuthContext,
    space: ResolvedSpace,
    id: &str,
) -> Result<Result<ResourceSubject, Reason>> {
    let (facts, now) = (auth.facts(), auth.now());
    let found = Credential::load(auth.readers(), facts.model(), parse_uuid(id).unwrap_or_default());
    let evaluator = match found.await? {
        Some(Credential::Space(key)) if !key.revoked && !key.restrictions.is_expired(now) => {
            let key = PresentedKey { hash: key.current.hash, facts: key };
            facts.resource_evaluator_of_key(&key, &space, now).await?
        }
        _ => None,
    };
    Ok(evaluator
        .map(|(evaluator, _)| ResourceSubject::new(space, evaluator))
        .ok_or(Reason::NotAMember))
}
