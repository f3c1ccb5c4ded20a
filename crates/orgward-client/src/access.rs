//! Turns Orgward's decisions into the app's response to its caller, in any framework.

use std::net::IpAddr;

use crate::checks::{Check, Decision, Reason};
use crate::types::{self, CheckResult, KeyQuestion, Verification};
use crate::{Error, Orgward};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Org,
    Project,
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
    fn space_at(&self, level: Level) -> Option<String> {
        (self.level == level).then(|| self.space.to_owned())
    }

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
        self.admit_user(need.check().user(user), Some(user)).await
    }

    /// Authorizes an access token or an API key.
    pub async fn authorize_credential(
        &self,
        credential: &str,
        need: Need<'_>,
    ) -> Result<Caller, Refusal> {
        if is_access_token(credential) {
            return self.admit_user(need.check().token(credential), None).await;
        }
        let question = KeyQuestion {
            key: credential.into(),
            permission: Some(need.permission.into()),
            org: need.space_at(Level::Org),
            project: need.space_at(Level::Project),
            ip: need.ip.map(|ip| ip.to_canonical().to_string()),
            endpoint: need.endpoint.map(Into::into),
            ..KeyQuestion::default()
        };
        let key = self.verify_key(&question).await?;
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
    ) -> Result<Caller, Refusal> {
        let Decision { allowed, reason, role, via, group, user_id, retry_after, .. } =
            self.decide(&check).await?;
        if allowed {
            let user = user.map(str::to_owned).or_else(|| user_id.clone());
            let user = user.ok_or_else(|| Error::Unexpected("a yes for nobody".into()))?;
            let reason = match reason {
                Reason::Granted => types::Reason::Granted,
                Reason::Own => types::Reason::Own,
                _ => types::Reason::Unrecognized,
            };
            return Ok(Caller::User {
                user,
                decision: CheckResult { allowed, group, reason, role, via, user_id },
            });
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
