//! Forward authentication: a proxy asks about each request before it passes it to the app.

use orgward_core::chain::Digest;
use orgward_core::decide::{Grants, Reason};
use orgward_core::keys::Verdict;
use orgward_core::model::{Level, PermissionId};
use orgward_core::routes::{self, Unmatched};
use orgward_core::time::Duration;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::limits::Rate;
use orgward_platform::message;

use super::forwarded::Forwarded;
use super::{KeyUse, apply_limits, evaluate_key};
use crate::access::facts::{Facts, ResourceQuery};
use crate::access::{AnonymousContext, ResolvedSpace, SpaceName};
use crate::app::App;
use crate::features::checks::ResourceSubject;

/// The caller's identity, which is passed to the app in headers. Fields that don't apply are empty.
#[derive(Default)]
pub struct Identity {
    pub user: String,
    pub key: String,
    pub org: String,
    pub project: String,
    pub role: String,
}

impl Identity {
    fn within(space: &ResolvedSpace) -> Identity {
        let [org, project] = Level::ALL
            .map(|level| space.at(level).map(|space| space.id.to_string()).unwrap_or_default());
        Identity { org, project, ..Identity::default() }
    }
}

/// Returns the decision, and the state of the rate limit if the request got as far as being
/// counted.
pub async fn decide(
    anonymous: &AnonymousContext,
    request: Forwarded<'_>,
) -> (Result<Identity>, Option<Rate>) {
    let (identity, space) = match authorize(anonymous, request).await {
        Ok((identity, Some(space))) => (identity, space),
        Ok((identity, None)) => return (Ok(identity), None),
        Err(error) => return (Err(error), None),
    };
    let entry = apply_limits(anonymous.app(), &space, false, anonymous.app().now()).await;
    let outcome = match entry.verdict {
        Verdict::Valid => Ok(identity),
        Verdict::Budget => Err(Error::new(Code::BudgetSpent, message!("budget-spent"))),
        _ => Err(Error::rate_limited(
            message!("too-many-requests"),
            Duration::from_seconds(entry.retry_after().unwrap_or(1)),
        )),
    };
    (outcome, entry.rate)
}

/// Returns the space whose limits the request counts against. A stranger's request for a public
/// resource counts against none, or anyone could use up the tenant's quota.
async fn authorize(
    anonymous: &AnonymousContext,
    request: Forwarded<'_>,
) -> Result<(Identity, Option<ResolvedSpace>)> {
    let (app, model) = (anonymous.app(), &*anonymous.app().model);
    app.cache.sync().await?;
    let matched = routes::find(model, request.method, request.uri);
    let route = matched.as_ref().map(|matched| matched.route).map_err(|unmatched| {
        Error::forbidden(match unmatched {
            Unmatched::NoRoute => message!("forward-no-route"),
            Unmatched::Ambiguous => {
                message!("forward-ambiguous-path")
            }
        })
    });
    let named = matched
        .as_ref()
        .map(|found| SpaceName { org: found.org.as_deref(), project: found.project.as_deref() });
    let space = named.unwrap_or_default();
    // The error is the same whether the space is missing or hidden from the caller.
    let lacking = |id| {
        Error::forbidden(message!("forward-needs-permission", name = model.permission(id).name))
    };
    let suspended = || Error::new(Code::SpaceSuspended, message!("space-suspended"));

    let resource = matched
        .as_ref()
        .ok()
        .and_then(|found| found.route.resource.as_ref().zip(found.resource.as_deref()));
    // No resource has an id that isn't valid, so such a path is refused like an unknown one.
    let resource = resource
        .map(|(of, id)| ResourceQuery::of_type(model, model.resource_type(of.kind), id, None));
    let resource =
        resource.transpose().map_err(|_| Error::forbidden(message!("forward-no-route")))?;
    let Some(secret) = request.secret else {
        let identity = Box::pin(admit_stranger(app, space, route?.permission, resource)).await?;
        let missing = || Error::new(Code::Unauthorized, message!("credential-missing"));
        return identity.map(|identity| (identity, None)).ok_or_else(missing);
    };

    if let Some(user) = app.bearer_of(secret).await? {
        let (permission, id, facts) = (route?.permission, user.id, Facts::Cached(&app.cache));
        let space = app.cache.resolve_named(space).await?.ok_or_else(|| lacking(permission))?;
        let (decision, evaluator, is_counted) = match resource {
            None => {
                let evaluator = user.evaluator(facts, &space, app.now()).await?;
                (evaluator.decide(permission), evaluator, true)
            }
            Some(query) => {
                let mut subject =
                    Box::pin(ResourceSubject::of_user(facts, user, space.clone(), app.now()))
                        .await?;
                let located = Box::pin(subject.locate(facts, query)).await?;
                let (decision, is_insider) =
                    (subject.decide(permission, located.as_ref()), subject.is_insider());
                (decision, subject.evaluator.in_space, is_insider)
            }
        };
        return match decision.reason {
            _ if decision.allowed => {
                let role =
                    evaluator.grants().and_then(Grants::highest).map(|held| held.role.name.clone());
                let identity = Identity {
                    user: id.to_string(),
                    role: role.unwrap_or_default(),
                    ..Identity::within(&space)
                };
                Ok((identity, is_counted.then_some(space)))
            }
            Reason::SpaceSuspended if is_counted => Err(suspended()),
            reason => match evaluator.limits.session.filter(|session| session.reason() == reason) {
                Some(restriction) => Err(restriction.into()),
                None => Err(lacking(permission)),
            },
        };
    }

    let template = route.as_ref().map_or("", |route| &route.path);
    let asked = KeyUse {
        asker: None,
        hash: Digest::of(secret),
        resource,
        permission: route.as_ref().ok().map(|route| route.permission),
        endpoints: &[template, request.uri.split('?').next().unwrap_or_default()],
        address: anonymous.client_info.address,
        space,
    };
    let evaluated = evaluate_key(app, asked, app.now())
        .await?
        .filter(|evaluated| evaluated.verdict.status() != 401);
    let evaluated = evaluated
        .ok_or_else(|| Error::new(Code::Unauthorized, message!("forward-credential-invalid")))?;
    let permission = route?.permission;
    match evaluated.verdict {
        Verdict::Valid => Ok((
            Identity {
                key: evaluated.key.facts.id.to_string(),
                ..Identity::within(&evaluated.space)
            },
            Some(evaluated.space),
        )),
        Verdict::Endpoint => {
            Err(Error::new(Code::KeyRestricted, message!("key-locked-to-endpoints")))
        }
        Verdict::Ip => Err(Error::new(Code::KeyRestricted, message!("key-ip-refused"))),
        Verdict::Suspended => Err(suspended()),
        _ => Err(lacking(permission)),
    }
}

/// `None` unless the resource is shared with anyone.
async fn admit_stranger(
    app: &App,
    space: SpaceName<'_>,
    permission: PermissionId,
    resource: Option<ResourceQuery<'_>>,
) -> Result<Option<Identity>> {
    let Some((space, query)) = app.cache.resolve_named(space).await?.zip(resource) else {
        return Ok(None);
    };
    let mut subject = ResourceSubject::of_stranger(space, app.now());
    let located = subject.locate(Facts::Cached(&app.cache), query).await?;
    Ok(subject
        .decide(permission, located.as_ref())
        .allowed
        .then(|| Identity::within(&subject.space)))
}
