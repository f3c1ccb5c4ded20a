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
use orgward_platform::turns;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use uuid::Uuid;

use super::{CheckTarget, HeldSpace, Identifier, MemberPermissions, ResourceSubject, Subject};
use crate::access::facts::ResourceQuery;
use crate::access::{
    AuthContext, Principal, ResolvedSpace, SpaceName, SpaceRef, permission_named,
    resource_type_named, risk_tier_named,
};
use crate::features::gateway;
use crate::features::resources::filter::{self, ResourceFilters};
use crate::http::{AuthedJson, ItemId, Json, Listing, Routes};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(check))
        .with_shortcut("/v1/check", check)
        .with(routes!(check_batch))
        .with_shortcut("/v1/check/batch", check_batch)
        .with(routes!(check_filter))
        .with(routes!(get_member_permissions))
        .with(routes!(list_user_spaces))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "an object")]
struct Question {
    /// The user's UUID, external id or email. A user who asks about themselves may leave it out.
    user: Option<String>,
    /// An alternative to `user`: the access token that was presented to your app.
    token: Option<Secret>,
    /// An alternative to `user`: ask about someone who is not signed in.
    anonymous: Option<bool>,
    /// The permission to check. Required unless `min_role` is given.
    permission: Option<String>,
    /// An alternative to `permission`: a role in the model. The user must hold a role of the same
    /// rank or higher.
    min_role: Option<String>,
    /// The organization to check in. An API key may omit the space, which defaults to the key's
    /// own.
    org: Option<String>,
    /// The project to check in.
    project: Option<String>,
    /// One of your app's resources in that space, as `type:id`.
    resource: Option<String>,
    /// Where the resource is if it has no row: `type:id` of its parent, or `space`.
    parent: Option<String>,
    /// The user who owns the resource, for permissions that a role grants only on a user's own
    /// resources.
    owner: Option<String>,
    /// With `approvals:decide`: the operation's risk tier. A delegation for that tier also allows
    /// the operation.
    risk_tier: Option<String>,
    /// If true, an allowed check counts against the space's rate limit, as an API key's request
    /// does. The check is denied if the space's budget is spent.
    count: Option<bool>,
    /// Like `count`, but also takes one of the space's concurrency slots until the lease is
    /// released or times out.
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
    /// The user that the token belongs to, if the check had a valid `token`.
    #[serde(skip_serializing_if = "Option::is_none")]
    user_id: Option<UserId>,
    /// The state of the space's rate limit, if it has one and the check was counted.
    #[serde(skip_serializing_if = "Option::is_none")]
    rate_limit: Option<Rate>,
    /// The number of seconds to wait, if the reason is `rate_limited` or `concurrency`.
    #[serde(skip_serializing_if = "Option::is_none")]
    retry_after: Option<u32>,
    /// The lease on the concurrency slot, if a check with `hold` was allowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    lease_id: Option<Uuid>,
}

impl CheckResult {
    fn new(decision: Decision, user_id: Option<UserId>) -> CheckResult {
        CheckResult { decision, user_id, rate_limit: None, retry_after: None, lease_id: None }
    }
}

/// An allowed check that has yet to be counted against its space's limits.
struct Uncounted {
    space: ResolvedSpace,
    hold: bool,
}

impl Uncounted {
    async fn count(self, auth: &AuthContext, result: &mut CheckResult) {
        let entry =
            gateway::apply_limits(auth.app(), &self.space, self.hold, auth.app().now()).await;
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
    /// One result for each check, in the order of the request.
    results: Vec<CheckResult>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct HeldSpaceFilter {
    /// Only the spaces where the user holds this permission.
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

/// Decides one check. If the check is allowed and must be counted, sets `uncounted` and leaves the
/// counting to the caller.
async fn answer(
    auth: &AuthContext,
    question: &Question,
    uncounted: &mut Option<Uncounted>,
) -> Result<CheckResult> {
    let model = auth.facts().model();
    let wanted = match (&question.permission, &question.min_role) {
        (Some(name), None) => Wanted::Permission(permission_named(model, "permission", name)?),
        // Boxed, as counting is, so that a plain check's future stays small.
        (None, Some(name)) => Wanted::Rank(Box::pin(least_role(auth, question, name)).await?),
        (None, None) => {
            return Err(Error::invalid("permission", message!("permission-required")));
        }
        _ => return Err(Error::invalid("min_role", message!("permission-and-min-role"))),
    };
    let space = space_of(auth, &question.org, &question.project)?;
    let risk_tier = question
        .risk_tier
        .as_ref()
        .map(|name| risk_tier_named(model, "risk_tier", name))
        .transpose()?;
    let who = who_of(auth, &question.user, &question.token, question.anonymous)?;
    let hold = question.hold == Some(true);
    let (owner, counts) = (question.owner.as_deref(), hold || question.count == Some(true));
    let about = CheckTarget { who, space, risk_tier, owner, counts };
    if question.resource.is_some() || question.parent.is_some() {
        return Box::pin(answer_on_resource(auth, question, wanted, about, uncounted)).await;
    }
    let subject = Subject::find(auth, about).await?;
    let decision = match wanted {
        Wanted::Permission(permission) => subject.decide(permission),
        Wanted::Rank(least) => subject.decide_rank(least),
    };
    if counts && decision.allowed {
        *uncounted = subject.space.map(|space| Uncounted { space, hold });
    }
    Ok(CheckResult::new(decision, subject.bearer))
}

async fn answer_on_resource(
    auth: &AuthContext,
    question: &Question,
    wanted: Wanted<'_>,
    about: CheckTarget<'_>,
    uncounted: &mut Option<Uncounted>,
) -> Result<CheckResult> {
    let Some(resource) = &question.resource else {
        return Err(Error::invalid("parent", message!("needs-resource")));
    };
    let Wanted::Permission(permission) = wanted else {
        return Err(Error::invalid("min_role", message!("min-role-on-resource")));
    };
    let query = ResourceQuery::parse(auth.facts().model(), resource, question.parent.as_deref())?;
    let mut subject = match ResourceSubject::find(auth, about).await? {
        Ok(subject) => subject,
        Err(reason) => return Ok(CheckResult::new(Decision::no(reason), None)),
    };
    let located = subject.locate(auth.facts(), query).await?;
    let result = CheckResult::new(subject.decide(permission, located.as_ref()), subject.bearer);
    // Strangers who read a public resource must not be able to use up its tenant's quota.
    if about.counts && result.decision.allowed && subject.is_insider() {
        *uncounted = Some(Uncounted { space: subject.space, hold: question.hold == Some(true) });
    }
    Ok(result)
}

fn space_of<'a>(
    auth: &AuthContext,
    org: &'a Option<String>,
    project: &'a Option<String>,
) -> Result<SpaceName<'a>> {
    match (org.as_deref(), project.as_deref()) {
        (Some(org), None) => Ok(SpaceName::at(Level::Org, org)),
        (None, Some(project)) => Ok(SpaceName::at(Level::Project, project)),
        (None, None) if matches!(auth.principal(), Principal::Key(_)) => Ok(SpaceName::default()),
        _ => Err(Error::new(Code::Invalid, message!("space-required"))),
    }
}

fn who_of<'a>(
    auth: &AuthContext,
    user: &'a Option<String>,
    token: &'a Option<Secret>,
    anonymous: Option<bool>,
) -> Result<Identifier<'a>> {
    match (user, token, anonymous == Some(true)) {
        (Some(user), None, false) => Ok(Identifier::Named(user)),
        (None, Some(token), false) => Ok(Identifier::Bearer(token.expose())),
        (None, None, true) => Ok(Identifier::Anonymous),
        (None, None, false) if auth.user().is_some() => Ok(Identifier::Caller),
        _ => Err(Error::new(Code::Invalid, message!("subject-required"))),
    }
}

/// May this user do this here?
///
/// A denial has status 200, even for an unknown user or space. A permission or role that isn't in
/// the model is a 422. Users may ask about themselves. Asking about other users needs `checks:run`.
/// So do `count` and `hold`, unless the backend is acting for the user.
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

/// Run up to 1,000 checks at once
#[utoipa::path(post, path = "/v1/check/batch", tag = "Checks", request_body = Questions,
    responses((status = 200, description = "The answers", body = Decisions)))]
async fn check_batch(AuthedJson(auth, questions): AuthedJson<Questions>) -> Result<Response> {
    let questions = questions?.checks;
    super::check_batch_size("checks", questions.len())?;
    let (mut results, mut to_count) = (Vec::with_capacity(questions.len()), Vec::new());
    for (at, question) in questions.iter().enumerate() {
        if at % super::CHECKS_PER_TURN == 0 {
            turns::take().await;
        }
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
    // Count only after every check is decided, so that a batch that fails counts for nothing.
    for (at, yes) in to_count {
        Box::pin(yes.count(&auth, &mut results[at])).await;
    }
    results.iter().for_each(|result| METRICS.count_check(&result.decision));
    Ok(Json(Decisions { results }).into_response())
}

/// A check about every resource of a type at once.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct FilterQuestion {
    /// The user's UUID, external id or email.
    user: Option<String>,
    /// An alternative to `user`: the access token that was presented to your app.
    token: Option<Secret>,
    /// An alternative to `user`: ask about someone who is not signed in.
    anonymous: Option<bool>,
    /// An alternative to `user`: the `key_id` of an API key that your app has verified.
    key: Option<String>,
    permission: String,
    org: Option<String>,
    project: Option<String>,
    /// The type of the resources that your app is about to query.
    #[serde(rename = "type")]
    kind: String,
}

/// Get a filter for your app's own query
///
/// Needs `checks:run`, even about oneself, because the filter names restricted resources. For each
/// of your rows, its id decides if it is listed, else its parent if that is listed, else `default`.
#[utoipa::path(post, path = "/v1/check/filter", tag = "Checks", request_body = FilterQuestion,
    responses((status = 200, description = "The filter", body = ResourceFilters)))]
async fn check_filter(
    AuthedJson(auth, question): AuthedJson<FilterQuestion>,
) -> Result<Json<ResourceFilters>> {
    let FilterQuestion { user, token, anonymous, key, permission, org, project, kind } = question?;
    let model = auth.facts().model();
    let permission = permission_named(model, "permission", &permission)?;
    let kind = resource_type_named(model, "type", &kind)?;
    let who = match &key {
        Some(_) if user.is_some() || token.is_some() || anonymous == Some(true) => {
            return Err(Error::invalid("key", message!("one-subject")));
        }
        Some(id) => Identifier::Key(id),
        None => who_of(&auth, &user, &token, anonymous)?,
    };
    let about = CheckTarget::of(who, space_of(&auth, &org, &project)?);
    filter::build(&auth, about, kind, permission).await.map(Json)
}

/// Get a member's permissions and the roles that grant them
///
/// Members may ask about themselves. Asking about other members needs `members:read`.
#[utoipa::path(get, path = "/v1/{space}/members/{user}/permissions", tag = "Checks",
    responses((status = 200, description = "Their permissions", body = MemberPermissions)))]
async fn get_member_permissions(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(user): ItemId,
) -> Result<Response> {
    let permissions = super::permissions_of(&auth, auth.may(&space).await?, &user).await?;
    Ok(Json(permissions).into_response())
}

/// List the spaces where a user holds a role or a permission
///
/// Only the backend, platform administrators and the user themselves may call this.
#[utoipa::path(get, path = "/v1/users/{user}/spaces", tag = "Checks", params(HeldSpaceFilter, Paging),
    responses((status = 200, description = "Oldest first", body = List<HeldSpace>)))]
async fn list_user_spaces(
    auth: AuthContext,
    ItemId(user): ItemId,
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
