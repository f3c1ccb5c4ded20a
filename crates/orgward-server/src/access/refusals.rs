//! Records refused attempts in the audit log. Entries are never deleted, so each caller of this
//! module says what stops an attacker from filling a log with them.

use orgward_core::ids::SpaceId;
use orgward_core::time::Duration;
use orgward_platform::audit::Event;
use orgward_platform::error::{Error, Result};
use orgward_platform::limits::Limit;
use uuid::Uuid;

use super::{Changed, Principal, Tx, UserCredential};
use crate::app::App;

const PER_CALLER: Limit =
    Limit { message_key: "too-many-refusals", most: 1000, window: Duration::minutes(60) };
const SSO_RESPONSES: Limit =
    Limit { message_key: "too-many-sso-failures", most: 200, window: Duration::minutes(60) };

/// The limit on the number of refusal entries. Past the cap, an attempt is still refused, but gets
/// no entry.
#[derive(Clone, Copy)]
pub enum RefusalCap {
    /// A user, an API key, a SCIM token or an identity provider. A session that only one tenant accepts is counted under
    /// that tenant, so that its identity provider can't use up the user's allowance elsewhere.
    Caller(Uuid, Option<SpaceId>),
    /// Bad responses to a tenant's single sign-on, which anyone can send.
    SsoResponses(SpaceId),
    /// The attempts themselves have a rate limit, or come from the app's backend.
    Uncapped,
}

impl RefusalCap {
    pub fn of(principal: &Principal) -> RefusalCap {
        match principal {
            Principal::Key(key) => RefusalCap::Caller(key.facts.id.0, None),
            Principal::User(user) => match &user.credential {
                UserCredential::Session(session) => {
                    RefusalCap::Caller(user.id.0, session.confined_to())
                }
                UserCredential::SetupLink(link) => RefusalCap::Caller(link.id, None),
                UserCredential::SystemKey | UserCredential::NotCalling => RefusalCap::Uncapped,
            },
            Principal::Backend => RefusalCap::Uncapped,
        }
    }

    /// For the users whom a tenant's identity provider asserts. They are counted apart from bad
    /// responses, so that a stranger can't keep their refusals out of the log.
    pub fn of_provider(tenant: SpaceId) -> RefusalCap {
        RefusalCap::Caller(tenant.0, Some(tenant))
    }

    /// Fails with a 429 if the cap has been reached. It takes no lock.
    pub async fn check(self, app: &App) -> Result<()> {
        let now = app.now();
        match self {
            RefusalCap::Caller(id, tenant) => {
                app.throttle.check(PER_CALLER, (id, tenant), now).await
            }
            RefusalCap::SsoResponses(tenant) => {
                app.throttle.check(SSO_RESPONSES, tenant, now).await
            }
            RefusalCap::Uncapped => Ok(()),
        }
    }

    async fn take(self, app: &App) -> Result<()> {
        let now = app.now();
        match self {
            RefusalCap::Caller(id, tenant) => {
                app.throttle.take(PER_CALLER, (id, tenant), now).await
            }
            RefusalCap::SsoResponses(tenant) => app.throttle.take(SSO_RESPONSES, tenant, now).await,
            RefusalCap::Uncapped => Ok(()),
        }
    }
}

impl Tx {
    /// Builds the audit event that records the refusal of `event`. Returns `None` past the cap.
    pub async fn refusal(&self, event: Event, error: &Error, cap: RefusalCap) -> Option<Event> {
        cap.take(self.app()).await.ok()?;
        Some(Event { error: Some(error.detail().to_string()), ..event })
    }

    /// Turns the outcome of an attempt into a change that commits even if the attempt was refused.
    ///
    /// `event` describes a failed attempt, or is `None` for a failure that gets no entry. Run the
    /// attempt in a savepoint, unless its writes should also be kept when it is refused.
    pub(crate) async fn record_outcome<T>(
        &self,
        outcome: Result<Changed<T>>,
        cap: RefusalCap,
        event: impl AsyncFnOnce(&Error) -> Result<Option<Event>>,
    ) -> Result<Changed<Result<T>>> {
        let error = match outcome {
            Ok(changed) => return Ok(changed.map(Ok)),
            Err(error) if error.code.status() >= 500 => return Err(error),
            Err(error) => error,
        };
        let Some(event) = event(&error).await? else { return Err(error) };
        match self.refusal(event, &error, cap).await {
            Some(entry) => Ok(Changed::new(Err(error), entry)),
            None => Err(error),
        }
    }
}
