//! Forward authentication: a proxy asks about each request before it passes it to the app.

use orgward_core::chain::Digest;
use orgward_core::decide::{Grants, Reason};
use orgward_core::keys::Verdict;
use orgward_core::model::Level;
use orgward_core::routes::{self, Unmatched};
use orgward_core::time::Duration;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::limits::Rate;
use orgward_platform::message;

use super::forwarded::Forwarded;
use super::{KeyUse, apply_limits, evaluate_key};
use crate::access::facts::Facts;
use crate::access::{AnonymousContext, ResolvedSpace, SpaceName};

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
        Ok(authorized) => authorized,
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

async fn authorize(
    anonymous: &AnonymousContext,
    request: Forwarded<'_>,
) -> Result<(Identity, ResolvedSpace)> {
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

    if let Some(user) = app.bearer_of(request.secret).await? {
        let permission = route?.permission;
        let space = app.cache.resolve_named(space).await?.ok_or_else(|| lacking(permission))?;
        let evaluator = user.evaluator(Facts::Cached(&app.cache), &space, app.now()).await?;
        let decision = evaluator.decide(permission);
        return match decision.reason {
            _ if decision.allowed => {
                let role =
                    evaluator.grants().and_then(Grants::highest).map(|held| held.role.name.clone());
                Ok((
                    Identity {
                        user: user.id.to_string(),
                        role: role.unwrap_or_default(),
                        ..Identity::within(&space)
                    },
                    space,
                ))
            }
            Reason::SpaceSuspended => Err(suspended()),
            reason => match evaluator.limits.session.filter(|session| session.reason() == reason) {
                Some(restriction) => Err(restriction.into()),
                None => Err(lacking(permission)),
            },
        };
    }

    let template = route.as_ref().map_or("", |route| &route.path);
    let asked = KeyUse {
        asker: None,
        hash: Digest::of(request.secret),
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
            evaluated.space,
        )),
        Verdict::Endpoint => {
            Err(Error::new(Code::KeyRestricted, message!("key-locked-to-endpoints")))
        }
        Verdict::Ip => Err(Error::new(Code::KeyRestricted, message!("key-ip-refused"))),
        Verdict::Suspended => Err(suspended()),
        _ => Err(lacking(permission)),
    }
}
