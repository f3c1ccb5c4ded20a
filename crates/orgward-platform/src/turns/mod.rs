//! Shares the server among those who call it, so that no tenant can stall the others.
//!
//! Every request except a small check runs on the worker threads, on behalf of a [`Party`]. It
//! needs a turn to query the database or to do long work, and parties get their turns in rotation.
//! Outside such a request, the functions here do nothing.

mod locks;
mod queue;
mod recheck;
mod request;
mod resource;
mod scheduler;
mod threads;

use std::net::IpAddr;

use orgward_core::ids::SpaceId;
use uuid::Uuid;

pub use self::locks::Locks;
pub(crate) use self::queue::{FairQueue, Place, Stage};
pub use self::recheck::{Extent, recheck_credential, recheck_right, run_rechecks, skip_rechecks};
pub(crate) use self::request::{Requester, current, share_of_writers};
pub use self::request::{
    compute, during, holds_a_body, identify, in_tenant, is_in_request, is_working, one_at_a_time,
    reserve_body, spawn, take, unsent_answer,
};
pub use self::resource::{Resource, Turn, Usage};
pub use self::scheduler::{Scheduler, cores};
use crate::limits::network_of;

/// Whom a request's work counts against. It counts against both its caller and its tenant, so that
/// neither one person with many tenants nor one tenant with many keys gets more than one share.
///
/// The default party has neither, and no share limits it. It stands for the server's own work, and
/// for what the app's backend does outside any tenant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Party {
    /// A user, an API key that no user made, or the network of an anonymous request.
    caller: Option<u128>,
    tenant: Option<u128>,
}

impl Party {
    pub fn of(caller: impl Into<Uuid>) -> Party {
        Party { caller: Some(caller.into().as_u128()), tenant: None }
    }

    pub fn anonymous(address: Option<IpAddr>) -> Party {
        Party::of_network(network_of(address))
    }

    pub(crate) fn of_network(network: Option<u128>) -> Party {
        Party { caller: Some(network.unwrap_or_default()), tenant: None }
    }

    pub fn in_tenant(self, tenant: SpaceId) -> Party {
        Party { tenant: Some(tenant.0.as_u128()), ..self }
    }

    /// Only the caller, or else the tenant.
    fn narrowed(self) -> Party {
        Party { tenant: self.tenant.filter(|_| self.caller.is_none()), ..self }
    }

    fn accounts(self) -> impl Iterator<Item = u128> {
        self.caller.into_iter().chain(self.tenant)
    }
}
