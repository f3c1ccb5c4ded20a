//! Which data the authorization cache holds, and how a write tells the cache that it has changed.

use orgward_core::ids::{KeyId, SessionId, SpaceId, SystemKeyId, UserId};
use uuid::Uuid;

use super::statement::{self, Write};
use crate::error::{Error, Result};

/// What a write tells the authorization cache of every node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Invalidation {
    /// The cached entry with this id is stale. It may be a user, a space, a key, a session or a
    /// resource.
    Changed(Uuid),
    /// The name with this fingerprint has come into use, so it must not stay cached as unknown.
    Named(u64),
    /// Another role model is in force, or the schema has been migrated.
    Model,
}

macro_rules! changed_by_id {
    ($($id:ty),*) => {$(
        impl From<$id> for Invalidation {
            fn from(id: $id) -> Invalidation {
                Invalidation::Changed(id.into())
            }
        }
    )*};
}

changed_by_id!(UserId, SpaceId, KeyId, SystemKeyId, SessionId);

/// Each table that the authorization cache loads from, with the columns that the cache ignores.
///
/// A test compares this list with the cache's queries.
pub const CACHED_TABLES: &[(&str, &[&str])] = &[
    ("api_keys", &["last_used_at"]),
    ("billing", &["contact_email", "storage_bytes"]),
    ("custom_roles", &[]),
    ("delegations", &[]),
    ("domains", &["join_policy", "join_role", "setup_link_id"]),
    ("group_ancestors", &["is_direct"]),
    ("group_members", &[]),
    ("group_roles", &[]),
    ("member_groups", &[]),
    ("memberships", &[]),
    ("policies", &[]),
    ("policy_assignments", &[]),
    ("policy_versions", &[]),
    ("resource_grants", &[]),
    ("resources", &["height"]),
    ("secrets", &[]),
    ("session_activity", &[]),
    ("sessions", &["expires_at", "parent_id", "refreshed_at"]),
    ("sign_in_rules", &["invite_domains"]),
    ("spaces", &["member_count"]),
    ("sso_connections", &["default_role", "pending_reach", "reach", "review_at"]),
    ("system_keys", &["last_used_at"]),
    ("users", &[]),
];

/// Fails if the statement could change cached data.
pub(super) fn check_leaves_cache_valid(sql: &str) -> Result<()> {
    match statement::writes(sql).into_iter().find(affects_cache) {
        None => Ok(()),
        Some(Write { table, .. }) => Err(Error::internal(format_args!(
            "`{table}` is cached, so write to it with `execute_invalidating`: {sql}"
        ))),
    }
}

fn affects_cache(write: &Write) -> bool {
    let cached = CACHED_TABLES.iter().find(|(table, _)| *table == write.table);
    cached.is_some_and(|(_, ignored)| {
        write.columns.as_ref().is_none_or(|set| set.iter().any(|column| !ignored.contains(column)))
    })
}
