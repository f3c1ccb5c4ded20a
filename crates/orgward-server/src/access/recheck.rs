//! What a read must still be allowed when its answer is sent. See [`turns::run_rechecks`].

use orgward_core::model::Builtin;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::turns::{self, Extent};

use super::authorize::no_such;
use super::caller::PresentedCredential;
use super::requirement::{CanView, Requirement};
use super::{AuthContext, Granted, Principal};

impl AuthContext {
    pub(crate) fn recheck_credential(&self) {
        if turns::is_in_request() {
            let auth = self.clone();
            turns::recheck_credential(move |extent| auth.clone().check_credential(extent));
        }
    }

    pub(super) fn recheck_access<N: Requirement>(&self, by: &Granted<CanView>) {
        if turns::is_in_request() {
            let (auth, by, permission) = (self.clone(), by.clone(), N::PERMISSION);
            turns::recheck_right(move || auth.clone().check_access(by.clone(), permission));
        }
    }

    /// A download may outlast its access token, since the session behind it is checked.
    pub(super) async fn present_principal(&self) -> Result<Principal> {
        let is_token = matches!(self.presented, PresentedCredential::Token(_));
        self.reauthenticate(self.facts(), if is_token { self.now } else { self.app.now() }).await
    }

    async fn check_credential(self, extent: Extent) -> Result<()> {
        let principal = self.present_principal().await?;
        if self.principal.is_privileged() {
            principal.privileged()?;
        }
        let is_as_before = match (&self.principal, &principal) {
            _ if extent == Extent::Credential => true,
            (Principal::User(earlier), Principal::User(user)) => user.has_all_roles_of(earlier),
            (Principal::Key(earlier), Principal::Key(key)) => key.secret() == earlier.secret(),
            _ => true,
        };
        is_as_before.then_some(()).ok_or_else(|| Error::new(Code::Busy, message!("rights-changed")))
    }

    /// A request that names no permission may have relied on any that its caller held.
    async fn check_access(self, earlier: Granted<CanView>, named: Option<Builtin>) -> Result<()> {
        let (facts, gone) = (self.facts(), || no_such(earlier.space().level));
        let principal = self.present_principal().await?;
        let space = facts.resolve_space(earlier.space().id).await?.ok_or_else(gone)?;
        let by = facts.access_to(&principal, space, self.now).await?.ok_or_else(gone)?;
        let relied_on = if named.is_some() { named.as_slice() } else { Builtin::ALL };
        let mut held = relied_on.iter().filter(|permission| earlier.holds(**permission));
        held.try_for_each(|permission| by.require(*permission))
    }
}
