//! What a member has set up that works only for as long as they keep their rights.

use std::ops::AddAssign;

use orgward_core::ids::UserId;
use orgward_platform::error::Result;

use crate::access::{ResolvedSpace, Tx};
use crate::features::audit::Running;
use crate::features::keys::{LapsedKeys, ScopesInForce};
use crate::features::{invitations, scim};

/// The state of those things in a space and its projects. None of them has an audit event for
/// stopping, so they are observed before and after a change.
pub(super) struct Dependents {
    lapsed_invitations: usize,
    scim_tokens: usize,
    running: Running,
    pub key_scopes: ScopesInForce,
}

/// How many of them a change stops.
#[derive(Default)]
pub struct Stopped {
    /// Pending invitations to roles that their sender can no longer grant.
    pub invitations: usize,
    pub keys: LapsedKeys,
    pub scim_tokens: usize,
    pub webhooks: usize,
    pub log_streams: usize,
}

impl Dependents {
    pub async fn of(tx: &Tx, space: &ResolvedSpace, user: UserId) -> Result<Dependents> {
        Ok(Dependents {
            lapsed_invitations: invitations::count_lapsed(tx, space, user).await?,
            scim_tokens: scim::tokens::count_working(tx, space, user).await?,
            running: Running::by(tx, space.id, user).await?,
            key_scopes: ScopesInForce::of_creator(tx, space, user).await?,
        })
    }

    pub fn stopped_in(&self, later: &Dependents) -> Stopped {
        Stopped {
            invitations: later.lapsed_invitations.saturating_sub(self.lapsed_invitations),
            keys: self.key_scopes.lapsed_in(&later.key_scopes),
            scim_tokens: self.scim_tokens.saturating_sub(later.scim_tokens),
            webhooks: self.running.webhooks.saturating_sub(later.running.webhooks),
            log_streams: self.running.log_streams.saturating_sub(later.running.log_streams),
        }
    }
}

impl Stopped {
    pub fn is_empty(&self) -> bool {
        let keys = self.keys.gateways + self.keys.others;
        self.invitations + keys + self.scim_tokens + self.webhooks + self.log_streams == 0
    }
}

impl AddAssign for Stopped {
    fn add_assign(&mut self, more: Stopped) {
        self.invitations += more.invitations;
        self.keys.gateways += more.keys.gateways;
        self.keys.others += more.keys.others;
        self.scim_tokens += more.scim_tokens;
        self.webhooks += more.webhooks;
        self.log_streams += more.log_streams;
    }
}
