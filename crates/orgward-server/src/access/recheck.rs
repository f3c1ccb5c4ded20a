//! What a read must still be allowed when its answer is sent. See [`turns::run_rechecks`].

use orgward_core::model::Builtin;
use orgward_platform::error::Result;
use orgward_platform::turns;

use super::authorize::no_such;
use super::requirement::CanView;
use super::{AuthContext, Granted};

impl AuthContext {
    pub(crate) fn recheck_credential(&self) {
        if turns::is_in_request() {
            let auth = self.clone();
            turns::recheck_credential(move || auth.clone().check_credential());
        }
    }

    pub(super) fn recheck_access(&self, by: &Granted<CanView>) {
        if turns::is_in_request() {
            let (auth, by) = (self.clone(), by.clone());
            turns::recheck_right(move || auth.clone().check_access(by.clone()));
        }
    }

    async fn check_credential(self) -> Result<()> {
        let principal = self.reauthenticate(self.facts(), self.now).await?;
        match self.principal.is_privileged() {
            true => principal.privileged().map(drop),
            false => Ok(()),
        }
    }

    async fn check_access(self, earlier: Granted<CanView>) -> Result<()> {
        let (facts, gone) = (self.facts(), || no_such(earlier.space().level));
        let principal = self.reauthenticate(facts, self.now).await?;
        let space = facts.resolve_space(earlier.space().id).await?.ok_or_else(gone)?;
        let by = facts.access_to(&principal, space, self.now).await?.ok_or_else(gone)?;
        let mut held = Builtin::ALL.iter().filter(|permission| earlier.holds(**permission));
        held.try_for_each(|permission| by.require(*permission))
    }
}
