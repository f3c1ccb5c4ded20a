//! A user who signs in through a provider agrees to give up their unused tenant, in order to join
//! the provider's tenant.

use orgward_core::time::Timestamp;
use orgward_platform::error::Result;
use orgward_platform::keyring::context;
use serde::{Deserialize, Serialize};

use super::admission::{AssertedUser, sign_in_asserted};
use super::confirmation::{Pending, lapsed, still_connected};
use super::flow::Outcome;
use crate::access::AnonymousContext;
use crate::features::sealed::{self, Authentic, Payload};
use crate::features::spaces;
use crate::features::spaces::Space;

/// The provider has asserted this user in this browser, and only their unused tenant keeps them
/// from joining.
#[derive(Serialize, Deserialize)]
pub struct Replacement(pub(super) Pending);

impl Replacement {
    pub fn pending(&self) -> &Pending {
        &self.0
    }
}

impl Payload for Replacement {
    const CONTEXT: &str = context::SSO_REPLACEMENT;

    fn expires_at(&self) -> Timestamp {
        self.0.expires_at()
    }
}

/// Deletes the unused tenant and signs the user in, or does neither.
pub async fn replace(
    anonymous: &AnonymousContext,
    Authentic(Replacement(pending)): Authentic<Replacement>,
) -> Result<Outcome> {
    let outcome = anonymous.change(async move |tx| {
        let unused =
            spaces::unused_tenant_of(tx.app(), tx, pending.user).await?.map(|space| space.id);
        tx.lock_tenants(unused.into_iter().chain([pending.tenant])).await?;
        let tenant = tx.switch_to_tenant(pending.tenant).await?;
        let connection = still_connected(tx, &pending).await?;
        if !sealed::spend(tx, pending.id, pending.expires_at()).await? {
            return Err(lapsed());
        }
        sign_in_asserted(
            tx,
            &tenant,
            connection,
            Ok(AssertedUser { replaces: unused, ..pending.asserted }),
        )
        .await
    });
    outcome.await.flatten()
}

/// The tenant that the user would give up, if it is still unused.
pub async fn unused_tenant(
    anonymous: &AnonymousContext,
    Authentic(Replacement(pending)): &Authentic<Replacement>,
) -> Result<Option<Space>> {
    spaces::unused_tenant_of(anonymous.app(), anonymous.app().db.readers(), pending.user).await
}
