use axum::response::{IntoResponse, Response};
use orgward_core::decide::{Decision, Reason};
use orgward_core::ids::UserId;
use orgward_core::keys::Verdict;
use orgward_core::model::{Level, PermissionId, Role};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::limits::Rate;
use orgward_platform::message;
use orgward_platform::metrics::METRICS;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use uuid::Uuid;

use super::{CheckTarget, HeldSpace, Identifier, MemberPermissions, Subject};
use crate::access::{
    AuthContext, Principal, ResolvedSpace, SpaceName, SpaceRef, permission_named, risk_tier_named,
};
use crate::features::gateway;
use crate::http::{AuthedJson, Item, Json, Listing, Routes};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(check))
        .with_shortcut("/v1/check", check)
        .with(routes!(check_batch))
        .with_shortcut("/v1/check/batch", check_batch)
        .with(routes!(get_member_permissions))
        .with(routes!(list_user_spaces))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "an object")]
struct Question {
    /// A UUID, an external id or an email. A user who asks about themselves may leave it out.
    user: Option<String>,
    /// In place of `user`: the access token that the app's own caller has shown.
    token: Option<Secret>,
    /// Required, unless there is a `min_role`.
    permission: Option<String>,
    /// In place of `permission`: a role of the model. The user must hold one of its rank, or above.
    min_role: Option<String>,
    /// The space, if it is an organization. A space's key may leave out its own.
    org: Option<String>,
    /// The space, if it is a project.
    project: Option<String>,
    /// The user who owns the thing in question, for permissions held only on one's own.
    owner: Option<String>,
    /// With `approvals:decide`: the tier of the operation, for which a delegation will do.
    risk_tier: Option<String>,
    /// A yes counts against the space's rate, as a key's request does, and needs some budget left.
    count: Option<bool>,
    /// Counts, and also takes one of the space's concurrent slots, until its lease is deleted or times out.
    hold: Option<bool>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Questions {
    #[schema(max_items = 1000)]
    checks: Vec<Question>,
}

#[derive(Serialize, ToSchema)]
struct CheckResult {
    #[serde(flatten)]
    decision: Decision,
    /// For a question with a valid `token`: whose it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    user_id: Option<UserId>,
    /// For a question that was counted, if the space has a rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    rate_limit: Option<Rate>,
    /// With `rate_limited` or `concurrency`: how many seconds to wait.
    #[serde(skip_serializing_if = "Option::is_none")]
    retry_after: Option<u32>,
    /// For a yes with `hold`.
    #[serde(skip_serializing_if = "Option::is_none")]
    lease_id: Option<Uuid>,
}

/// A yes that has yet to be counted in its space.
struct Uncounted {
    space: ResolvedSpace,
    hold: bool,
}

impl Uncounted {
    async fn count(self, auth: &AuthContext, result: &mut CheckResult) {
        let entry = gateway::enter(auth.app(), &self.space, self.hold, auth.app().now()).await;
        (result.rate_limit, result.retry_after) = (entry.rate, entry.retry_after());
        (result.lease_id, result.decision.allowed) = (entry.lease, entry.verdict == Verdict::Valid);
        result.decision.reason = match entry.verdict {
            Verdict::Valid => result.decision.reason,
            Verdict::Budget => Reason::Budget,
            Verdict::Concurrency => Reason::Concurrency,
            _ => Reason::RateLimited,
        };
    }
}

#[derive(Serialize, ToSchema)]
struct Decisions {
    /// In the order of the questions.
    results: Vec<CheckResult>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct HeldSpaceFilter {
    /// Only the spaces where they hold this permission.
    permission: Option<String>,
    #[param(inline)]
    level: Option<Level>,
}

enum Wanted<'m> {
    Permission(PermissionId),
    Rank(&'m Role),
}

async fn least_role<'c>(
    auth: &'c AuthContext,
    question: &Question,
    name: &str,
) -> Result<&'c Role> {
    let model = auth.facts().model();
    let level = match (auth.principal(), &question.org, &question.project) {
        (Principal::Key(key), None, None) => auth.own_space(key).await?.space().level,
        (_, Some(_), _) => Level::Org,
        _ => Level::Project,
    };
    let choices = model.roles(level).map(|role| role.name.as_str());
    let unknown = || Error::unknown("min_role", message!("kind-role", level), name, choices);
    model.role_named(level, name).ok_or_else(unknown)
}

/// Decides a question. If its yes is to be counted, that is left in `uncounted`.
async fn answer(
    auth: &AuthContext,
    question: &Question,
    uncounted: &mut Option<Uncounted>,
) -> Result<CheckResult> {
    let model = auth.facts().model();
    let wanted = match (&question.permission, &question.min_role) {
        (Some(name), None) => Wanted::Permission(permission_named(model, "permission", name)?),
        // Boxed, like counting, so that a plain check's future stays small.
        (None, Some(name)) => Wanted::Rank(Box::pin(least_role(auth, question, name)).await?),
        (None, None) => {
            return Err(Error::invalid("permission", message!("permission-required")));
        }
        _ => return Err(Error::invalid("min_role", message!("permission-and-min-role"))),
    };
    let space = match (question.org.as_deref(), question.project.as_deref()) {
        (Some(org), None) => SpaceName::at(Level::Org, org),
        (None, Some(project)) => SpaceName::at(Level::Project, project),
        (None, None) if matches!(auth.principal(), Principal::Key(_)) => SpaceName::default(),
        _ => {
            return Err(Error::new(Code::Invalid, message!("space-required")));
        }
    };
    let risk_tier = question
        .risk_tier
        .as_ref()
        .map(|name| risk_tier_named(model, "risk_tier", name))
        .transpose()?;
    let who = match (&question.user, &question.token) {
        (Some(user), None) => Identifier::Named(user),
        (None, Some(token)) => Identifier::Bearer(token.expose()),
        (None, None) if auth.user().is_some() => Identifier::Caller,
        _ => {
            return Err(Error::new(Code::Invalid, message!("subject-required")));
        }
    };
    let hold = question.hold == Some(true);
    let (owner, counts) = (question.owner.as_deref(), hold || question.count == Some(true));
    let subject = Subject::find(auth, CheckTarget { who, space, risk_tier, owner, counts }).await?;
    let decision = match wanted {
        Wanted::Permission(permission) => subject.decide(permission),
        Wanted::Rank(least) => subject.decide_rank(least),
    };
    if counts && decision.allowed {
        *uncounted = subject.space.map(|space| Uncounted { space, hold });
    }
    Ok(CheckResult {
        decision,
        user_id: subject.bearer,
        rate_limit: None,
        retry_after: None,
        lease_id: None,
    })
}

/// May this user do this here?
///
/// A no is a 200, also for an unknown user or space. A permission or role that the model lacks is a 422.
/// Users may ask about themselves; asking about others, or counting, needs `checks:run`.
#[utoipa::path(post, path = "/v1/check", tag = "Checks", request_body = Question,
    responses((status = 200, description = "The answer", body = CheckResult)))]
async fn check(AuthedJson(auth, question): AuthedJson<Question>) -> Result<Response> {
    let mut uncounted = None;
    let mut result = answer(&auth, &question?, &mut uncounted).await?;
    if let Some(yes) = uncounted {
        Box::pin(yes.count(&auth, &mut result)).await;
    }
    METRICS.count_check(&result.decision);
    Ok(Json(result).into_response())
}

/// Ask up to 1,000 checks at once
#[utoipa::path(post, path = "/v1/check/batch", tag = "Checks", request_body = Questions,
    responses((status = 200, description = "The answers", body = Decisions)))]
async fn check_batch(AuthedJson(auth, questions): AuthedJson<Questions>) -> Result<Response> {
    let questions = questions?.checks;
    super::check_batch_size("checks", questions.len())?;
    let (mut results, mut to_count) = (Vec::with_capacity(questions.len()), Vec::new());
    for (at, question) in questions.iter().enumerate() {
        let placed = |error: Error| Error {
            message: message!("in-batch", index = at, problem = error.detail()),
            field: None,
            ..error
        };
        let mut uncounted = None;
        results.push(answer(&auth, question, &mut uncounted).await.map_err(placed)?);
        if let Some(yes) = uncounted {
            to_count.push((at, yes));
        }
    }
    // Only now, so that a batch that is refused counts for nothing.
    for (at, yes) in to_count {
        Box::pin(yes.count(&auth, &mut results[at])).await;
    }
    results.iter().for_each(|result| METRICS.count_check(&result.decision));
    Ok(Json(Decisions { results }).into_response())
}

/// What a member holds, and through what
///
/// Members may ask about themselves; asking about others needs `members:read`.
#[utoipa::path(get, path = "/v1/{space}/members/{user}/permissions", tag = "Checks",
    responses((status = 200, description = "Their permissions", body = MemberPermissions)))]
async fn get_member_permissions(
    auth: AuthContext,
    space: SpaceRef,
    Item(user): Item,
) -> Result<Response> {
    let permissions = super::permissions_of(&auth, auth.may(&space).await?, &user).await?;
    Ok(Json(permissions).into_response())
}

/// The spaces where a user holds a role or a permission
///
/// For the backend, platform administrators and the user themselves.
#[utoipa::path(get, path = "/v1/users/{user}/spaces", tag = "Checks", params(HeldSpaceFilter, Paging),
    responses((status = 200, description = "Oldest first", body = List<HeldSpace>)))]
async fn list_user_spaces(
    auth: AuthContext,
    Item(user): Item,
    Listing(query): Listing<HeldSpaceFilter>,
) -> Result<Json<List<HeldSpace>>> {
    if !auth.is_user(&user) {
        auth.privileged()?;
    }
    let (HeldSpaceFilter { permission, level }, paging) = query?;
    let permission =
        permission.map(|name| permission_named(auth.facts().model(), "permission", &name));
    let user = auth.principal_named(&user).await?.ok_or_else(|| Error::not_found("user"))?;
    super::spaces_of(&auth, &user, level, permission.transpose()?, &paging).await.map(Json)
}
