//! Turns Orgward's decisions into the app's response to its caller, in any framework.

use std::net::IpAddr;

use crate::checks::{Check, Decision, KeyCheck, Reason};
use crate::types::{self, CheckResult, Verification};
use crate::{Error, Orgward};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Org,
    Project,
}

impl Level {
    pub(crate) fn field(self) -> &'static str {
        if self == Level::Org { "org" } else { "project" }
    }
}

/// The resource that a request is about.
///
/// ```
/// let target = orgward_client::Target::new("doc:7").parent("folder:42");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Target {
    resource: String,
    parent: Option<String>,
    owner: Option<String>,
}

impl Target {
    /// `resource` is `type:id`.
    pub fn new(resource: impl Into<String>) -> Target {
        Target { resource: resource.into(), parent: None, owner: None }
    }

    /// Where the resource is if it has no row: `type:id` of its parent, or `space`.
    pub fn parent(self, parent: impl Into<String>) -> Target {
        Target { parent: Some(parent.into()), ..self }
    }

    /// The user who owns it, for permissions that only cover a user's own resources.
    pub fn owner(self, user: impl Into<String>) -> Target {
        Target { owner: Some(user.into()), ..self }
    }

    fn place(&self, check: Check) -> Check {
        let check = check.resource(&self.resource);
        match &self.parent {
            Some(parent) => check.parent(parent),
            None => check,
        }
    }

    pub(crate) fn narrow(&self, check: Check) -> Check {
        match &self.owner {
            Some(owner) => self.place(check).owner(owner),
            None => self.place(check),
        }
    }
}

/// A required permission in one space. `ip` and `endpoint` are checked against an API key's
/// restrictions.
#[derive(Clone, Copy, Debug)]
pub struct Need<'a> {
    pub permission: &'a str,
    pub level: Level,
    pub space: &'a str,
    pub ip: Option<IpAddr>,
    pub endpoint: Option<&'a str>,
}

impl Need<'_> {
    fn check(&self) -> Check {
        Check::permission(self.permission).space(self.level, self.space)
    }
}

/// The authorized caller: a user with the decision, or an API key.
#[derive(Clone)]
pub enum Caller {
    User { user: String, decision: CheckResult },
    Key(Box<Verification>),
}

impl Caller {
    pub fn user(&self) -> Option<&str> {
        match self {
            Caller::User { user, .. } => Some(user),
            Caller::Key(_) => None,
        }
    }
}

#[derive(Debug)]
pub enum Refusal {
    Unauthorized,
    BudgetSpent,
    Forbidden { code: &'static str },
    RateLimited { retry_after: i64 },
    Unavailable(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal::Unavailable(error)
    }
}

pub(crate) const FORBIDDEN: Refusal = Refusal::Forbidden { code: "forbidden" };

impl Orgward {
    /// Authorizes a user whom the app has signed in.
    pub async fn authorize_user(&self, user: &str, need: Need<'_>) -> Result<Caller, Refusal> {
        Ok(self.admit_user(need.check().user(user), Some(user)).await?.0)
    }

    /// Like [`authorize_user`](Self::authorize_user), on a resource in the space.
    pub async fn authorize_user_on(
        &self,
        user: &str,
        need: Need<'_>,
        target: &Target,
    ) -> Result<Caller, Refusal> {
        Ok(self.admit_user(target.narrow(need.check()).user(user), Some(user)).await?.0)
    }

    /// Authorizes an access token or an API key.
    pub async fn authorize_credential(
        &self,
        credential: &str,
        need: Need<'_>,
    ) -> Result<Caller, Refusal> {
        if is_access_token(credential) {
            return Ok(self.admit_user(need.check().token(credential), None).await?.0);
        }
        self.admit_key(credential, need, None).await
    }

    /// Like [`authorize_credential`](Self::authorize_credential), on a resource in the space.
    pub async fn authorize_credential_on(
        &self,
        credential: &str,
        need: Need<'_>,
        target: &Target,
    ) -> Result<Caller, Refusal> {
        if is_access_token(credential) {
            let check = target.narrow(need.check()).token(credential);
            return Ok(self.admit_user(check, None).await?.0);
        }
        self.admit_key(credential, need, Some(target)).await
    }

    /// Authorizes a caller without a credential, which succeeds only on a public resource.
    pub async fn authorize_anonymous(
        &self,
        need: Need<'_>,
        target: &Target,
    ) -> Result<Decision, Refusal> {
        let decision = self.decide(&target.place(need.check()).anonymous()).await?;
        if decision.allowed { Ok(decision) } else { Err(Refusal::Unauthorized) }
    }

    pub(crate) async fn admit_key(
        &self,
        secret: &str,
        need: Need<'_>,
        target: Option<&Target>,
    ) -> Result<Caller, Refusal> {
        let mut check =
            KeyCheck::new(secret).permission(need.permission).space(need.level, need.space);
        if let Some(ip) = need.ip {
            check = check.ip(ip);
        }
        if let Some(endpoint) = need.endpoint {
            check = check.endpoint(endpoint);
        }
        if let Some(target) = target {
            check = check.resource(&target.resource);
            if let Some(parent) = &target.parent {
                check = check.parent(parent);
            }
        }
        let key = self.verify(&check).await?;
        let elsewhere = need.level == Level::Org && !belongs_to_org(&key, need.space);
        match (key.valid, key.status) {
            (false, 401) => Err(Refusal::Unauthorized),
            (false, 403) => Err(FORBIDDEN),
            (true, 200) | (false, 402 | 429) if elsewhere => Err(FORBIDDEN),
            (true, 200) => Ok(Caller::Key(Box::new(key))),
            (false, 402) => Err(Refusal::BudgetSpent),
            (false, 429) => Err(Refusal::RateLimited { retry_after: key.retry_after.unwrap_or(1) }),
            (_, status) => Err(Error::Unexpected(format!("a key's status is {status}")).into()),
        }
    }

    /// `user` is the user whom the check names, or `None` if the check has a token instead.
    pub(crate) async fn admit_user(
        &self,
        check: Check,
        user: Option<&str>,
    ) -> Result<(Caller, Decision), Refusal> {
        let whole = self.decide(&check).await?;
        let Decision { allowed, reason, role, via, group, user_id, retry_after, .. } =
            whole.clone();
        if allowed {
            let user = user.map(str::to_owned).or_else(|| user_id.clone());
            let user = user.ok_or_else(|| Error::Unexpected("a yes for nobody".into()))?;
            let reason = match reason {
                Reason::Granted => types::Reason::Granted,
                Reason::Own => types::Reason::Own,
                _ => types::Reason::Unrecognized,
            };
            let via = via.map(Into::into);
            let decision = CheckResult { allowed, group, reason, role, via, user_id };
            return Ok((Caller::User { user, decision }, whole));
        }
        Err(match reason {
            Reason::RateLimited => Refusal::RateLimited { retry_after: retry_after.unwrap_or(1) },
            Reason::Budget => Refusal::BudgetSpent,
            Reason::InvalidToken => Refusal::Unauthorized,
            // A user can act on these reasons. The others would tell a non-member which spaces
            // exist.
            Reason::TotpRequired => Refusal::Forbidden { code: "totp_required" },
            Reason::SsoRequired => Refusal::Forbidden { code: "sso_required" },
            Reason::SignInLimited => Refusal::Forbidden { code: "sign_in_limited" },
            Reason::SignInMethodRefused => Refusal::Forbidden { code: "sign_in_method_refused" },
            Reason::SessionTooOld => Refusal::Forbidden { code: "session_too_old" },
            _ => FORBIDDEN,
        })
    }
}

pub(crate) fn is_access_token(credential: &str) -> bool {
    credential.starts_with("eyJ") && credential.split('.').count() == 3
}

fn belongs_to_org(key: &Verification, org: &str) -> bool {
    let named = key.org_id.as_ref().is_some_and(|id| id.eq_ignore_ascii_case(org))
        || key.org_external_id.as_deref() == Some(org);
    // A project's key names the project's organization too, but has no permissions there.
    named && key.project_id.is_none()
}
