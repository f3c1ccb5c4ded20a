//! Checks: does a user have a permission in a space? They are answered from the authorization
//! cache.

pub(super) mod api;
mod resources;
mod search;

use std::sync::Arc;

use orgward_core::decide::{Decision, Grants, GroupName, Held, Reason, Via};
use orgward_core::evaluator::{Evaluator, Question};
use orgward_core::ids::UserId;
use orgward_core::model::{Builtin, PermissionId, PermissionSet, Role};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde::Serialize;
use utoipa::ToSchema;

pub use self::resources::ResourceSubject;
pub(crate) use self::resources::space_named;
pub(crate) use self::search::spaces_of;
pub use self::search::{HeldSpace, Holder, holders, spaces_of_user};
use crate::access::requirement::CanView;
use crate::access::{AuthContext, Granted, Principal, ResolvedSpace, SpaceName, UserPrincipal};

pub(crate) const MAX_BATCH: usize = 1000;
/// Few, since each check of a batch may have to load a user with many roles.
pub(crate) const CHECKS_PER_TURN: usize = 8;

pub(crate) fn check_batch_size(field: &str, count: usize) -> Result<()> {
    if count <= MAX_BATCH {
        return Ok(());
    }
    Err(Error::new(Code::TooLarge, message!("batch-too-large", count, most = MAX_BATCH))
        .about(field))
}

#[derive(Clone, Copy)]
pub enum Identifier<'a> {
    Caller,
    Named(&'a str),
    /// The user of this access token, subject to the restrictions of their session.
    Bearer(&'a str),
    /// Someone who is not signed in.
    Anonymous,
    /// An API key, by its id.
    Key(&'a str),
}

impl Identifier<'_> {
    async fn user(self, auth: &AuthContext) -> Result<Option<UserPrincipal>> {
        match self {
            Identifier::Caller => Ok(Some(UserPrincipal::clone(&*auth.self_access()?))),
            Identifier::Named(name) => auth.principal_named(name).await,
            Identifier::Bearer(token) => auth.app().bearer_of(token).await,
            Identifier::Anonymous | Identifier::Key(_) => Ok(None),
        }
    }
}

/// The user and the space that a check is about.
#[derive(Clone, Copy)]
pub struct CheckTarget<'a> {
    pub who: Identifier<'a>,
    /// If empty, the space of the calling API key.
    pub space: SpaceName<'a>,
    /// The risk tier's position in the model.
    pub risk_tier: Option<usize>,
    pub owner: Option<&'a str>,
    /// Whether an allowed check will use up some of the space's quota.
    pub counts: bool,
}

impl<'a> CheckTarget<'a> {
    pub fn of(who: Identifier<'a>, space: SpaceName<'a>) -> CheckTarget<'a> {
        CheckTarget { who, space, risk_tier: None, owner: None, counts: false }
    }
}

/// A user in a space, ready to be asked about any permission.
pub struct Subject {
    evaluator: Result<Evaluator, Reason>,
    is_owner: bool,
    risk_tier: Option<usize>,
    /// The token's user, if the check had a token.
    pub bearer: Option<UserId>,
    /// `None` if the user or the space is unknown.
    pub space: Option<ResolvedSpace>,
}

impl Subject {
    fn refused(reason: Reason) -> Subject {
        Subject {
            evaluator: Err(reason),
            is_owner: false,
            risk_tier: None,
            bearer: None,
            space: None,
        }
    }

    /// Anyone may ask about themselves. Asking about others needs `checks:run` in the space. So
    /// does counting, unless the backend is acting for the user.
    ///
    /// Only a privileged caller learns whether a non-member, or a space that it has no role in,
    /// exists.
    pub async fn find(auth: &AuthContext, about: CheckTarget<'_>) -> Result<Subject> {
        let Some(by) = can_view(auth, about.space).await? else {
            return Ok(Subject::refused(Reason::UnknownSpace));
        };
        let user = about.who.user(auth).await?;
        // Counting needs a permission. Otherwise any member could spend a minute's quota in one
        // batch, and block the space's API keys.
        let counts_unaided = about.counts && !auth.is_acting();
        if counts_unaided || user.as_ref().is_none_or(|user| Some(user.id) != auth.user()) {
            by.require(Builtin::ChecksRun)?;
        }
        let by_token = matches!(about.who, Identifier::Bearer(_));
        let Some(user) = user else {
            return Ok(Subject::refused(match about.who {
                Identifier::Bearer(_) => Reason::InvalidToken,
                Identifier::Named(_) if by.is_privileged() => Reason::UnknownUser,
                _ => Reason::NotAMember,
            }));
        };
        Ok(Subject {
            evaluator: Ok(user.evaluator(auth.facts(), by.space(), auth.now()).await?),
            is_owner: about.owner.is_some_and(|owner| user.has_name(owner)),
            risk_tier: about.risk_tier,
            bearer: by_token.then_some(user.id),
            space: Some(by.into_space()),
        })
    }

    pub fn decide(&self, permission: PermissionId) -> Decision {
        let question = Question { permission, is_owner: self.is_owner, risk_tier: self.risk_tier };
        match &self.evaluator {
            Ok(evaluator) => evaluator.decide(question),
            Err(reason) => Decision::no(*reason),
        }
    }

    pub fn decide_rank(&self, least: &Role) -> Decision {
        match &self.evaluator {
            Ok(evaluator) => evaluator.decide_rank(least),
            Err(reason) => Decision::no(*reason),
        }
    }
}

async fn can_view(auth: &AuthContext, space: SpaceName<'_>) -> Result<Option<Granted<CanView>>> {
    if let Principal::Key(key) = auth.principal()
        && space.is_empty()
    {
        return auth.own_space(key).await.map(Some);
    }
    match auth.app().cache.resolve_named(space).await? {
        Some(resolved) => auth.view(resolved).await,
        None => Ok(None),
    }
}

#[derive(Serialize, ToSchema)]
pub struct MemberPermissions<'m> {
    #[schema(example = "member_permissions")]
    object: &'static str,
    pub user_id: UserId,
    /// The highest role that the member holds in this space.
    pub role: Option<String>,
    /// Every permission that a check would allow. A suspension shortens this list.
    pub permissions: Vec<&'m str>,
    /// The further permissions that a check would allow on resources that the member owns.
    pub own: Vec<&'m str>,
    /// The permissions that each of the member's roles grants.
    pub sources: Vec<Source<'m>>,
}

#[derive(Serialize, ToSchema)]
pub struct Source<'m> {
    pub role: String,
    pub via: Via,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<GroupName>)]
    pub group: Option<Arc<GroupName>>,
    pub permissions: Vec<&'m str>,
    pub own: Vec<&'m str>,
}

/// A member's permissions in a space, and the roles that grant them. Asking about another member
/// needs `members:read`.
pub async fn permissions_of<'c>(
    auth: &'c AuthContext,
    by: Granted<CanView>,
    user: &str,
) -> Result<MemberPermissions<'c>> {
    if !auth.is_user(user) {
        by.require(Builtin::MembersRead)?;
    }
    let model = auth.facts().model();
    let is_member = |user: &UserPrincipal| !user.grants(model, by.space(), auth.now()).is_empty();
    let user = auth
        .principal_named(user)
        .await?
        .filter(is_member)
        .ok_or_else(|| Error::not_found("member"))?;
    let evaluator = user.evaluator(auth.facts(), by.space(), auth.now()).await?;
    let allowed = |is_owner| -> PermissionSet {
        let all = model.all_permissions().iter();
        all.filter(|id| evaluator.allows(Question { is_owner, ..(*id).into() })).collect()
    };
    let (outright, as_owner) = (allowed(false), allowed(true));
    let names = |set| model.names(set).collect();
    let sources =
        evaluator.grants().into_iter().flat_map(Grants::roles).map(|Held { role, via, group }| {
            Source {
                role: role.name.clone(),
                via,
                group: group.cloned(),
                permissions: names(role.permissions),
                own: names(role.own),
            }
        });
    Ok(MemberPermissions {
        object: "member_permissions",
        user_id: user.id,
        role: evaluator.grants().and_then(Grants::highest).map(|held| held.role.name.clone()),
        permissions: names(outright),
        own: names(as_owner - outright),
        sources: sources.collect(),
    })
}
