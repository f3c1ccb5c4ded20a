//! Invitations sent from the web pages, which `page_operations_per_hour` rate-limits per space.

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_core::time::Duration;
use orgward_platform::error::Result;
use orgward_platform::limits::Limit;

use super::{NewInvitation, SentInvitation};
use crate::access::requirement::{CanView, MembersInvite};
use crate::access::{AuditTarget, AuthContext, Granted, SpaceRef, Tx};
use crate::app::App;
use crate::features::management::{self, ManagedAddition};
use crate::features::members::{self, Added};
/// Invites an address. If `may_add` is set, an existing user is added directly instead.
pub async fn invite(
    auth: &AuthContext,
    space: &SpaceRef,
    new: NewInvitation,
    may_add: bool,
) -> Result<Added> {
    let operation = async move |tx: &Tx, by: Granted<CanView>| {
        let space = by.space().id;
        if may_add {
            let added = members::add_in_tx(
                tx,
                by.require_also()?,
                new.email.spelling(),
                new.role.as_deref(),
                new.membership_expires_at,
            );
            return within_limit(tx, space, added).await;
        }
        let sent = within_limit(tx, space, super::create_in_tx(tx, by.require_also()?, new));
        Ok(sent.await?.map(Added::Invited))
    };
    auth.change(space, Action::MembershipInvited, AuditTarget::Space, operation).await
}

pub async fn add_or_invite(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewInvitation>,
) -> Result<ManagedAddition> {
    let operation = async move |tx: &Tx, by: Granted<CanView>| {
        management::require_add_or_invite(&by)?;
        within_limit(tx, by.space().id, management::add_or_invite_in_tx(tx, by, new?)).await
    };
    auth.change(space, Action::MembershipAdded, AuditTarget::Space, operation).await
}

pub async fn resend(auth: &AuthContext, space: &SpaceRef, id: &str) -> Result<SentInvitation> {
    let (target, id) = (AuditTarget::item("invitation", id), id.to_owned());
    let operation = async move |tx: &Tx, by: Granted<MembersInvite>| {
        within_limit(tx, by.space().id, super::resend_in_tx(tx, by, &id)).await
    };
    auth.change(space, Action::InvitationResent, target, operation).await
}

/// Counts a whole file of invitations against the hourly limit, as one operation.
pub async fn count_file(auth: &AuthContext, by: Granted<MembersInvite>) -> Result<()> {
    let app = auth.app();
    app.throttle.take(hourly_limit(app), by.space().id, app.now()).await
}

/// Runs an operation under the space's hourly limit. An operation that fails doesn't count.
async fn within_limit<T>(
    tx: &Tx,
    space: SpaceId,
    operation: impl Future<Output = Result<T>>,
) -> Result<T> {
    let limit = hourly_limit(tx.app());
    tx.app().throttle.take(limit, space, tx.now()).await?;
    let outcome = operation.await;
    if outcome.is_err() {
        tx.app().throttle.give_back(limit, space).await;
    }
    outcome
}

fn hourly_limit(app: &App) -> Limit {
    Limit {
        message_key: "too-many-page-invitations",
        most: app.model.invitations.page_operations_per_hour,
        window: Duration::minutes(60),
    }
}
