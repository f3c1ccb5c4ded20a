//! Facts: the minimal data about a user, space, key, session or resource that authorization needs.

mod group_roles;
mod held_roles;
mod key;
pub(super) mod resource;
mod session;
mod space;
mod terms;
mod user;

use std::sync::Arc;

use orgward_core::ids::{ChainId, SessionId, SpaceId, UserId};
use orgward_core::model::Model;
use orgward_core::session::SessionFacts;
use orgward_core::time::Timestamp;
use orgward_platform::db::Reader;
use orgward_platform::error::Result;
use uuid::Uuid;

pub use self::group_roles::RolesThroughGroups;
pub use self::key::{Credential, KeyFacts, KeySecret};
pub use self::resource::{Located, Path, ResourceQuery, parent_named};
pub(super) use self::session::{load_session, sso_in};
pub use self::space::SpaceFacts;
pub use self::user::UserFacts;
use super::cache::AuthzCache;
use super::session_activity::SessionActivity;

/// Where facts are read from. The same authorization rules apply to both sources.
#[derive(Clone, Copy)]
pub enum Facts<'a> {
    /// The authorization cache, for checks and reads.
    Cached(&'a AuthzCache),
    /// The database, for a write that holds this chain's lock. A user is loaded with only their
    /// roles in that chain's tenant.
    Locked {
        conn: &'a Reader,
        model: &'a Model,
        activity: &'a SessionActivity,
        within: Within,
        now: Timestamp,
    },
}

/// Which of a user's roles and delegations are loaded under a lock.
#[derive(Clone, Copy)]
pub struct Within {
    pub chain: ChainId,
    /// If set, only what counts in this space is loaded, and the user's role in the tenant.
    pub space: Option<SpaceId>,
}

impl<'a> Facts<'a> {
    pub fn model(self) -> &'a Model {
        match self {
            Facts::Cached(cache) => cache.model(),
            Facts::Locked { model, .. } => model,
        }
    }

    pub(super) fn session_activity(self) -> &'a SessionActivity {
        match self {
            Facts::Cached(cache) => &cache.session_activity,
            Facts::Locked { activity, .. } => activity,
        }
    }

    pub fn now(self) -> Timestamp {
        match self {
            Facts::Cached(cache) => cache.now(),
            Facts::Locked { now, .. } => now,
        }
    }

    /// The same facts, for questions about one space only. A write then costs the same however
    /// many projects a user has a role in.
    pub fn only_in(mut self, space: SpaceId) -> Facts<'a> {
        if let Facts::Locked { within, .. } = &mut self {
            within.space = Some(space);
        }
        self
    }

    /// The user as they are now: without the roles that have expired.
    pub async fn user(self, id: UserId) -> Result<Option<Arc<UserFacts>>> {
        match self {
            Facts::Cached(cache) => Ok(cache.get(id.0).await?.map(|user| cache.as_of_now(user))),
            Facts::Locked { conn, model, within, now, .. } => {
                let load = UserFacts::load(conn, model, id, Some(within));
                Ok(Box::pin(load).await?.map(|user| Arc::new(user).as_of(now)))
            }
        }
    }

    pub async fn space(self, id: SpaceId) -> Result<Option<Arc<SpaceFacts>>> {
        match self {
            Facts::Cached(cache) => cache.get(id.0).await,
            Facts::Locked { conn, model, .. } => {
                Ok(Box::pin(SpaceFacts::load(conn, model, id)).await?.map(Arc::new))
            }
        }
    }

    pub async fn session(self, id: SessionId) -> Result<Option<Arc<SessionFacts>>> {
        match self {
            Facts::Cached(cache) => cache.get(id.0).await,
            Facts::Locked { conn, .. } => Ok(Box::pin(load_session(conn, id)).await?.map(Arc::new)),
        }
    }

    pub async fn credential(self, id: Uuid) -> Result<Option<Arc<Credential>>> {
        match self {
            Facts::Cached(cache) => cache.get(id).await,
            Facts::Locked { conn, model, .. } => {
                Ok(Box::pin(Credential::load(conn, model, id)).await?.map(Arc::new))
            }
        }
    }
}
