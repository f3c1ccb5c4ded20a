//! Seat limits. Each member of a tenant takes a seat, and so does each invited non-member.

use std::collections::HashSet;

use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::{Model, Plan};
use orgward_core::time::Timestamp;
use orgward_platform::db::{Reader, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::message;

use crate::access::facts::SpaceFacts;
use crate::access::requirement::CanView;
use crate::access::{AuthContext, Granted, Tx};

/// The addresses that hold a seat by invitation, in the tenant `$1` at the time `$2`.
const INVITED: &str = "SELECT DISTINCT i.email FROM invitations i
    WHERE i.tenant_id = $1 AND i.expires_at > $2 AND i.accepted_at IS NULL AND i.revoked_at IS NULL
    AND NOT EXISTS (SELECT 1 FROM users u JOIN memberships m ON m.user_id = u.id
                    WHERE u.email = i.email AND m.space_id = $1)";

/// The seats that the tenant uses: its members, and the addresses that it has invited.
pub async fn count_seats(auth: &AuthContext, by: &Granted<CanView>) -> Result<i64> {
    seats_used(auth.readers(), by.space().tenant(), auth.now()).await
}

pub(crate) async fn seats_used(conn: &Reader, tenant: SpaceId, now: Timestamp) -> Result<i64> {
    let select = format!(
        "SELECT member_count + (SELECT COUNT(*) FROM ({INVITED}) AS invited) FROM spaces WHERE id = $1"
    );
    conn.one(&select, params![tenant, now]).await
}

/// Fails unless the address already has a seat, or a seat is free.
pub(crate) async fn check_seat_for_invitation(
    tx: &Tx,
    tenant: SpaceId,
    email: &Email,
) -> Result<()> {
    let Some(limit) = Limit::of(tx, tenant).await? else { return Ok(()) };
    if has_seat(tx, tenant, email).await? {
        return Ok(());
    }
    limit.check(seats_used(tx, tenant, tx.now()).await?)
}

/// Fails unless there is a seat for a user who is not a member yet. If a downgrade has left more
/// invitations than seats, the invitees who accept first get the seats.
pub(super) async fn check_for_member(tx: &Tx, tenant: SpaceId, user: UserId) -> Result<()> {
    let Some(limit) = Limit::of(tx, tenant).await? else { return Ok(()) };
    let email = tx.one("SELECT email FROM users WHERE id = $1", params![user]).await?;
    limit.check(match is_invited(tx, tenant, &email).await? {
        true => super::store::count(tx, tenant).await?,
        false => seats_used(tx, tenant, tx.now()).await?,
    })
}

/// Fails if [`check_for_member`] would refuse an invited address.
pub(crate) async fn check_room_for_invitee(
    conn: &Reader,
    model: &Model,
    tenant: &SpaceFacts,
    email: &Email,
) -> Result<()> {
    let Some(limit) = Limit::of_plan(tenant.plan(model)) else { return Ok(()) };
    if has_address(conn, tenant.id, email).await? {
        return Ok(());
    }
    limit.check(super::store::count(conn, tenant.id).await?)
}

/// Tracks the seats that a dry run would take, across transactions that are each rolled back.
#[derive(Default)]
pub(crate) struct SeatForecast {
    used_before: Option<i64>,
    seated: HashSet<String>,
}

impl SeatForecast {
    /// Whether the address would take a new seat. Fails if no seat would be free.
    pub(crate) async fn needs_seat(
        &mut self,
        tx: &Tx,
        tenant: SpaceId,
        email: &Email,
    ) -> Result<bool> {
        let Some(limit) = Limit::of(tx, tenant).await? else { return Ok(false) };
        if self.seated.contains(&**email) || has_seat(tx, tenant, email).await? {
            return Ok(false);
        }
        let used = match self.used_before {
            Some(used) => used,
            None => *self.used_before.insert(seats_used(tx, tenant, tx.now()).await?),
        };
        limit.check(used + self.seated.len() as i64).map(|()| true)
    }

    pub fn seat(&mut self, email: &Email) {
        self.seated.insert(email.to_string());
    }
}

async fn has_seat(tx: &Tx, tenant: SpaceId, email: &Email) -> Result<bool> {
    Ok(has_address(tx, tenant, email).await? || is_invited(tx, tenant, email).await?)
}

pub(crate) async fn has_address(conn: &Reader, tenant: SpaceId, email: &Email) -> Result<bool> {
    let member = "SELECT 1 FROM memberships WHERE space_id = $1
        AND user_id IN (SELECT id FROM users WHERE email = $2 OR shared_address = $2)";
    conn.exists(member, params![tenant, email]).await
}

async fn is_invited(tx: &Tx, tenant: SpaceId, email: &Email) -> Result<bool> {
    tx.exists(&format!("{INVITED} AND i.email = $3"), params![tenant, tx.now(), email]).await
}

struct Limit<'m> {
    seats: u32,
    plan: &'m Plan,
}

impl<'m> Limit<'m> {
    async fn of(tx: &'m Tx, tenant: SpaceId) -> Result<Option<Limit<'m>>> {
        if tx.model().plans.iter().all(|plan| plan.seats.is_none()) {
            return Ok(None);
        }
        let plan = tx.facts().space(tenant).await?.and_then(|tenant| tenant.plan(tx.model()));
        Ok(Limit::of_plan(plan))
    }

    fn of_plan(plan: Option<&'m Plan>) -> Option<Limit<'m>> {
        plan.and_then(|plan| Some(Limit { seats: plan.seats?, plan }))
    }

    fn check(self, taken: i64) -> Result<()> {
        let Limit { seats, plan } = self;
        if taken < seats.into() {
            return Ok(());
        }
        let message = match &plan.checkout_url {
            Some(url) => message!("no-seat-with-checkout", name = plan.name, seats, url),
            None => message!("no-seat", name = plan.name, seats),
        };
        Err(Error::new(Code::SeatLimit, message))
    }
}
