//! OpenID AuthZEN 1.0: Orgward's checks, in that standard's request and response formats.

mod reading;
mod resources;
mod wire;

use std::sync::Arc;

use axum::extract::State;
use orgward_core::decide::{Decision, Reason};
use orgward_core::model::{Level, METHODS, Model, PermissionId, ResourceTypeId};
use orgward_platform::error::{Code, Result};
use orgward_platform::metrics::METRICS;
use orgward_platform::paging::List;
use orgward_platform::turns;
use utoipa_axum::routes;

use self::reading::Batch;
use self::wire::{
    Action, Answer, Answers, Configuration, Entity, Evaluation, Evaluations, Found, Results,
    Search, Semantic, malformed, required,
};
use crate::access::{AuthContext, SpaceName};
use crate::app::App;
use crate::features::checks::{self, CheckTarget, Identifier, Subject};
use crate::http::{AuthedLongJson, Json, Routes};

/// The types under which a search finds users. The standard's profile for API gateways calls them
/// identities.
const USER_TYPES: [&str; 2] = ["user", "identity"];

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(authzen_evaluate))
        .with(routes!(authzen_evaluate_batch))
        .with(routes!(authzen_search_subjects))
        .with(routes!(authzen_search_resources))
        .with(routes!(authzen_search_actions))
        .with(routes!(authzen_configuration))
}

/// The permission that an action on a resource needs, and the space that it is needed in.
struct RequiredPermission {
    permission: Option<PermissionId>,
    /// The type and the id of the app's resource that it is needed on, if the model declares one.
    on: Option<(ResourceTypeId, String)>,
    org: Option<String>,
    project: Option<String>,
}

impl RequiredPermission {
    /// A `route` resource is identified by its template or by a concrete path. Spaces named in a
    /// path take precedence over the resource's properties.
    fn of(model: &Model, action: &str, resource: &Entity) -> Result<RequiredPermission> {
        let (given, id) = (resource.space()?, resource.id("resource")?);
        let (org, project) = (given.org.map(str::to_owned), given.project.map(str::to_owned));
        // A template doesn't say which resource is meant, so a route that has one needs a real path.
        let template =
            || model.routes.iter().find(|route| route.method == action && route.path == id);
        if resource.is_route() && template().is_some_and(|route| route.resource.is_some()) {
            return Ok(RequiredPermission { permission: None, on: None, org, project });
        }
        let permission = if resource.is_route() {
            template().map(|route| route.permission)
        } else {
            model.permission_named(action)
        };
        if resource.is_route()
            && permission.is_none()
            && let Ok(found) = orgward_core::routes::find(model, action, id)
        {
            let names_space = found.org.is_some() || found.project.is_some();
            let (org, project) =
                if names_space { (found.org, found.project) } else { (org, project) };
            return Ok(RequiredPermission {
                permission: Some(found.route.permission),
                on: found.route.resource.as_ref().map(|of| of.kind).zip(found.resource),
                org,
                project,
            });
        }
        let on = model.resource_type_named(&resource.kind).map(|kind| (kind.id, id.to_owned()));
        Ok(RequiredPermission { permission, on, org, project })
    }

    fn space(&self) -> SpaceName<'_> {
        SpaceName { org: self.org.as_deref(), project: self.project.as_deref() }
    }
}

async fn subject(
    auth: &AuthContext,
    subject: Option<&Entity>,
    resource: &Entity,
    space: SpaceName<'_>,
) -> Result<Subject> {
    let who = Identifier::Named(required("subject", subject)?.id("subject")?);
    let risk_tier =
        resource.risk_tier()?.and_then(|name| auth.facts().model().risk_tier_named(name));
    Subject::find(
        auth,
        CheckTarget { who, space, risk_tier, owner: resource.owner()?, counts: false },
    )
    .await
}

async fn decide(
    auth: &AuthContext,
    who: Option<&Entity>,
    action: &str,
    resource: &Entity,
) -> Result<Decision> {
    let model = auth.facts().model();
    let required = RequiredPermission::of(model, action, resource)?;
    if required.on.is_some() {
        return Box::pin(resources::decide(auth, who, resource, &required)).await;
    }
    let subject = subject(auth, who, resource, required.space()).await?;
    Ok(required.permission.map_or(Decision::no(Reason::UnknownPermission), |id| subject.decide(id)))
}

async fn evaluate(auth: &AuthContext, own: &Evaluation, defaults: &Evaluation) -> Result<Answer> {
    let action = required("action", own.action.as_ref().or(defaults.action.as_ref()))?;
    let resource = required("resource", own.resource.as_ref().or(defaults.resource.as_ref()))?;
    let who = own.subject.as_ref().or(defaults.subject.as_ref());
    let decision = decide(auth, who, &action.name, resource).await?;
    METRICS.count_check(&decision);
    Ok(decision.into())
}

/// Evaluate one request
///
/// The subject's `id` names a user, and the action's `name` names a permission. A resource of type
/// `org` or `project` is that space. For any other type, the space is `properties.project`,
/// `properties.org`, or else the space of the calling API key. For the type `route`, the permission
/// comes from the model's routes.
#[utoipa::path(post, path = "/access/v1/evaluation", tag = "AuthZEN", request_body = Evaluation,
    responses((status = 200, description = "The decision", body = Answer)))]
async fn authzen_evaluate(
    AuthedLongJson(auth, request): AuthedLongJson<Evaluation>,
) -> Result<Json<Answer>> {
    let request = request.map_err(malformed)?;
    request.check_lengths()?;
    evaluate(&auth, &request, &request).await.map(Json)
}

/// Evaluate up to 1,000 requests
#[utoipa::path(post, path = "/access/v1/evaluations", tag = "AuthZEN", request_body = Evaluations,
    responses((status = 200, description = "The decisions", body = Answers)))]
async fn authzen_evaluate_batch(
    AuthedLongJson(auth, request): AuthedLongJson<Evaluations>,
) -> Result<Json<Answers>> {
    let Evaluations { defaults, evaluations, options } = request.map_err(malformed)?;
    defaults.check_lengths()?;
    let Some(Batch { items: requests, count }) = evaluations.filter(|batch| batch.count > 0) else {
        return Ok(Json(Answers::One(evaluate(&auth, &defaults, &defaults).await?)));
    };
    checks::check_batch_size("evaluations", count)?;
    requests.iter().try_for_each(Evaluation::check_lengths)?;
    let stop_at = match options.and_then(|options| options.evaluations_semantic) {
        None | Some(Semantic::ExecuteAll) => None,
        Some(Semantic::DenyOnFirstDeny) => Some(false),
        Some(Semantic::PermitOnFirstPermit) => Some(true),
    };
    let mut evaluations = Vec::with_capacity(requests.len());
    for (at, request) in requests.iter().enumerate() {
        if at % checks::CHECKS_PER_TURN == 0 {
            turns::take().await;
        }
        let answer = match evaluate(&auth, request, &defaults).await {
            Err(error) if error.code == Code::BadRequest => Answer::from(error),
            answer => answer?,
        };
        let stops = stop_at == Some(answer.decision);
        evaluations.push(answer);
        if stops {
            break;
        }
    }
    Ok(Json(Answers::Many { evaluations }))
}

/// Search for the subjects that may perform an action on a resource
///
/// The subject's type must be `user` or `identity`. Other types return no results.
#[utoipa::path(post, path = "/access/v1/search/subject", tag = "AuthZEN", request_body = Search,
    responses((status = 200, description = "The members who may", body = Results<Found>)))]
async fn authzen_search_subjects(
    AuthedLongJson(auth, search): AuthedLongJson<Search>,
) -> Result<Json<Results<Found>>> {
    let search = Search::checked(search)?;
    let Evaluation { subject, action, resource, .. } = &search.question;
    let kind = &required("subject", subject.as_ref())?.kind;
    let resource = required("resource", resource.as_ref())?;
    let required = RequiredPermission::of(
        auth.facts().model(),
        &required("action", action.as_ref())?.name,
        resource,
    )?;
    if required.on.is_some() && USER_TYPES.contains(&kind.as_str()) {
        let ids = resources::holders(&auth, resource, &required, &search.paging())
            .await
            .map_err(malformed)?;
        return Ok(Json(ids.map(|id| Found { kind: kind.clone(), id }).into()));
    }
    let holders = match required.permission.filter(|_| USER_TYPES.contains(&kind.as_str())) {
        Some(id) => {
            checks::holders(&auth, required.space(), id, resource.owner()?, &search.paging())
                .await
                .map_err(malformed)?
        }
        None => List::empty(),
    };
    let found = holders.map(|holder| Found {
        kind: kind.clone(),
        id: holder.external_id.unwrap_or_else(|| holder.user.to_string()),
    });
    Ok(Json(found.into()))
}

/// Search for the spaces or resources on which a subject may perform an action
///
/// The resource's type is `org`, `project`, or a type of the model. The last is searched in the space
/// that `properties.project` or `properties.org` names. Other types return no results.
#[utoipa::path(post, path = "/access/v1/search/resource", tag = "AuthZEN", request_body = Search,
    responses((status = 200, description = "The spaces", body = Results<Found>)))]
async fn authzen_search_resources(
    AuthedLongJson(auth, search): AuthedLongJson<Search>,
) -> Result<Json<Results<Found>>> {
    let search = Search::checked(search)?;
    let Evaluation { subject, action, resource, .. } = &search.question;
    let searched = required("resource", resource.as_ref())?;
    if let Some(kind) = auth.facts().model().resource_type_named(&searched.kind) {
        let action = &required("action", action.as_ref())?.name;
        let found =
            resources::reached(&auth, subject.as_ref(), action, searched, kind, &search.paging())
                .await;
        return Ok(Json(found.map_err(malformed)?.into()));
    }
    let user = auth.principal_named(required("subject", subject.as_ref())?.id("subject")?).await?;
    let permission =
        auth.facts().model().permission_named(&required("action", action.as_ref())?.name);
    let level = searched.kind.parse::<Level>().ok();
    let paging = search.paging();
    // Validate the page token up front. Otherwise a bad token would reveal whether the user exists.
    paging.after::<uuid::Uuid>().map_err(malformed)?;
    let spaces = match user.filter(|_| permission.is_some() && level.is_some()) {
        Some(user) => checks::spaces_of(&auth, &user, level, permission, &paging).await?,
        None => List::empty(),
    };
    let found =
        spaces.map(|held| Found { kind: held.space.level.to_string(), id: held.space.external_id });
    Ok(Json(found.into()))
}

/// Search for the actions that a subject may perform on a resource
#[utoipa::path(post, path = "/access/v1/search/action", tag = "AuthZEN", request_body = Search,
    responses((status = 200, description = "The permissions", body = Results<Action>)))]
async fn authzen_search_actions(
    AuthedLongJson(auth, search): AuthedLongJson<Search>,
) -> Result<Json<Results<Action>>> {
    let search = Search::checked(search)?;
    let (who, resource) = (
        search.question.subject.as_ref(),
        required("resource", search.question.resource.as_ref())?,
    );
    let (model, paging) = (auth.facts().model(), search.paging());
    let after = paging.after::<usize>().map_err(malformed)?.unwrap_or(0);
    let actions: Vec<_> = if resource.is_route() {
        METHODS.into()
    } else {
        model.names(model.all_permissions()).collect()
    };
    let mut allowed = Vec::new();
    for (number, name) in (1_usize..).zip(actions).skip(after) {
        if decide(&auth, who, name, resource).await?.allowed {
            allowed.push((number, name));
        }
    }
    let page = List::new(allowed, &paging, |(number, _)| *number);
    Ok(Json(page.map(|(_, name)| Action { name: name.to_owned() }).into()))
}

/// Get the URLs of the AuthZEN endpoints
#[utoipa::path(get, path = "/.well-known/authzen-configuration", tag = "AuthZEN", security(()),
    responses((status = 200, description = "The decision point's metadata", body = Configuration)))]
async fn authzen_configuration(State(app): State<Arc<App>>) -> Json<Configuration> {
    let base = &app.settings.public_url;
    Json(Configuration {
        policy_decision_point: base.clone(),
        access_evaluation_endpoint: format!("{base}/access/v1/evaluation"),
        access_evaluations_endpoint: format!("{base}/access/v1/evaluations"),
        search_subject_endpoint: format!("{base}/access/v1/search/subject"),
        search_resource_endpoint: format!("{base}/access/v1/search/resource"),
        search_action_endpoint: format!("{base}/access/v1/search/action"),
    })
}
