//! What a sign-in shows about the settings that it used, and the report of a test. A test signs
//! nobody in.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::time::Timestamp;
use orgward_platform::error::{Error, Result};
use orgward_platform::keyring::context;
use orgward_platform::message::Message;
use serde::{Deserialize, Serialize};

use super::admission::mark_tested;
use super::flow::{Identity, Outcome, Request, TIMEOUT};
use super::sealed::{Authentic, Payload};
use super::{Connection, Provider, store};
use crate::access::{Changed, RefusalCap, Tx};

/// The result of a test. The browser keeps it, because the provider's response works only once and
/// so can't give the result again when the page is reloaded.
#[derive(Serialize, Deserialize)]
pub struct TestReport {
    pub tenant: SpaceId,
    pub identity: Option<Identity>,
    /// What would block a real sign-in, worded for a page.
    pub problem: Option<String>,
    pub next: String,
    begun_at: Timestamp,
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

pub(super) async fn record(
    tx: &Tx,
    connection: Connection,
    request: &Request,
    tester: UserId,
    identity: Identity,
    error: Option<Error>,
) -> Result<Changed<TestReport>> {
    tx.attribute_to(tester);
    let event = connection.event(Action::SsoTested);
    let report = TestReport::new(request, Some(identity), error.as_ref().map(Error::detail));
    match error {
        Some(error) if error.code.status() >= 500 => Err(error),
        Some(error) => {
            Ok(Changed::with_events(report, tx.refusal(event, &error, RefusalCap::Uncapped).await))
        }
        None => mark_tested(tx, connection).await.map(|()| Changed::new(report, event)),
    }
}
