//! What a sign-in shows about the settings that it used, and the report of a test. A test signs
//! nobody in.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::time::Timestamp;
use orgward_platform::error::{Error, Result};
use orgward_platform::keyring::context;
use orgward_platform::message;
use orgward_platform::message::Message;
use serde::{Deserialize, Serialize};

use super::admission::mark_tested;
use super::flow::{Identity, Outcome, Request, TIMEOUT};
use super::{Connection, Manager, Provider, setup, setup_links, store};
use crate::access::{Changed, RefusalCap, ResolvedSpace, Tx, setup_link};
use crate::features::sealed::{Authentic, Payload};

/// The result of a test. The browser keeps it, because the provider's response works only once and
/// so can't give the result again when the page is reloaded.
#[derive(Serialize, Deserialize)]
pub struct TestReport {
    pub tenant: SpaceId,
    pub identity: Option<Identity>,
    /// What would block a real sign-in, worded for a page.
    pub problem: Option<String>,
    pub effect: TestEffect,
    pub next: String,
    begun_at: Timestamp,
}

/// What a test has changed.
#[derive(Serialize, Deserialize)]
pub enum TestEffect {
    None,
    AppliedSettings,
    AppliedSettingsAndEndedSessions,
}

impl Payload for TestReport {
    const CONTEXT: &str = context::SSO_TEST_REPORT;

    fn expires_at(&self) -> Timestamp {
        self.begun_at.plus(TIMEOUT).plus(TIMEOUT)
    }
}

impl TestReport {
    pub(super) fn new(
        request: &Request,
        identity: Option<Identity>,
        problem: Option<Message>,
    ) -> TestReport {
        TestReport {
            tenant: request.tenant,
            identity,
            problem: problem.as_ref().map(Message::for_page),
            effect: TestEffect::None,
            next: request.next.clone(),
            begun_at: request.made_at,
        }
    }
}

impl From<TestReport> for Outcome {
    fn from(report: TestReport) -> Outcome {
        Outcome::Tested(Authentic(report))
    }
}

pub(super) async fn mark_change_tested(tx: &Tx, connection: &mut Connection) -> Result<()> {
    if !std::mem::take(&mut connection.has_untested_change) {
        return Ok(());
    }
    if let Provider::Oidc(oidc) = &mut connection.provider {
        oidc.previous_secret = None;
    }
    store::save(tx, connection).await
}

/// Records a test. One that has worked with pending settings puts them to use.
pub(super) async fn record(
    tx: &Tx,
    tenant: ResolvedSpace,
    connection: Connection,
    request: &Request,
    tester: UserId,
    identity: Identity,
    error: Option<Error>,
) -> Result<Changed<TestReport>> {
    tx.attribute_to(tester);
    if let Some(hash) = request.setup_link {
        tx.act_through(
            setup_link::admit(tx, tx.facts(), hash, tx.now()).await?.setup_link().cloned(),
        );
        // A test can put pending settings to use.
        setup_links::check_is_own(tx, connection.setup_link_id)?;
    }
    let by: Option<Manager> = tx.facts().reauthorize(Some(tester), tenant, tx.now()).await?;
    let error = error.or(by.is_none().then(|| Error::forbidden(message!("sso-tester-lost-right"))));
    let event = connection.event(Action::SsoTested);
    let mut report = TestReport::new(request, Some(identity), error.as_ref().map(Error::detail));
    match error {
        Some(error) if error.code.status() >= 500 => Err(error),
        Some(error) => {
            let cap = RefusalCap::Caller(tester.0, None);
            Ok(Changed::new(report, tx.refusal(event, &error, cap).await.ok_or(error)?))
        }
        None if request.pending.is_some() => {
            let mut new = connection.with_pending_applied(tx)?;
            (new.tested_at, new.has_untested_change) = (new.tested_at.or(Some(tx.now())), false);
            report.effect = match new.trust == connection.trust {
                true => TestEffect::AppliedSettings,
                false => TestEffect::AppliedSettingsAndEndedSessions,
            };
            Ok(Changed::new(report, event)
                .and(setup::replace(tx, Some(&connection), &mut new).await?))
        }
        None => mark_tested(tx, connection).await.map(|()| Changed::new(report, event)),
    }
}
