//! The app's own resources: their names, their place in a tree, and the grants on them.

mod evaluator;

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use uuid::Uuid;

pub use self::evaluator::{Grantee, ResourceEvaluator};
use crate::ids::SpaceId;
use crate::model::{ResourceRole, ResourceType, ResourceTypeId};
use crate::time::Timestamp;

/// The most resources in one chain, from one that sits straight in the space to the deepest.
pub const MAX_DEPTH: usize = 64;
pub const MAX_ID_CHARS: usize = 255;
/// The subject id of a grant to `members`. No user, group or key has such an id.
pub const MEMBERS: Uuid = Uuid::from_u128(1);
/// The subject id of a grant to `anyone`.
pub const ANYONE: Uuid = Uuid::from_u128(2);

/// A resource as the app names it. It is written `type:id`.
#[derive(Clone, Copy, Debug)]
pub struct ResourceName<'a> {
    pub kind: &'a ResourceType,
    pub id: &'a str,
}

impl ResourceName<'_> {
    /// What the resource is stored and cached under. It is derived from the name, so that a check
    /// needs no index of names, and can remember that a resource has no row.
    pub fn key(self, space: SpaceId) -> Uuid {
        let hash = Sha256::new_with_prefix(space.0).chain_update(&self.kind.name);
        let hash = hash.chain_update(":").chain_update(self.id).finalize();
        Uuid::from_bytes(std::array::from_fn(|at| hash[at]))
    }
}

impl fmt::Display for ResourceName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.kind.name, self.id)
    }
}

/// What a decision needs to know about a resource that has a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ResourceFacts {
    /// The row's id. A resource that is deleted and created again has the same key, but a new id.
    pub id: Uuid,
    pub key: Uuid,
    pub space: SpaceId,
    pub kind: ResourceTypeId,
    /// `type:id`.
    pub name: Box<str>,
    /// `None` for a resource that sits straight in the space.
    pub parent: Option<Parent>,
    pub restricted: bool,
    /// Sorted by subject id.
    pub grants: Box<[Grant]>,
}

impl ResourceFacts {
    /// The subjects for whom this resource may make a difference to what is beneath it.
    pub fn matters_to(&self) -> SubjectMask {
        match self.restricted {
            true => SubjectMask::ALL,
            false => SubjectMask::of(self.grants.iter().map(|grant| grant.subject)),
        }
    }
}

/// A set of subjects in 64 bits. It may seem to hold subjects that were never put in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SubjectMask(u64);

impl SubjectMask {
    pub const ALL: SubjectMask = SubjectMask(u64::MAX);

    fn of(ids: impl IntoIterator<Item = Uuid>) -> SubjectMask {
        SubjectMask(ids.into_iter().fold(0, |bits, id| bits | 1 << (id.as_u128() % 64)))
    }

    pub fn overlaps(self, other: SubjectMask) -> bool {
        self.0 & other.0 != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parent {
    pub id: Uuid,
    pub key: Uuid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SubjectType {
    User,
    Group,
    Key,
    Members,
    Anyone,
    /// An outsider who has been invited. The grant counts for nobody until they accept.
    Invitation,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grant {
    pub id: Uuid,
    pub subject_type: SubjectType,
    pub subject: Uuid,
    /// For `members:<role>`, that role's rank. Otherwise the lowest number.
    pub min_rank: i64,
    pub role: Arc<ResourceRole>,
    pub expires_at: Option<Timestamp>,
}

impl Grant {
    pub fn counts_at(&self, time: Timestamp) -> bool {
        self.expires_at.is_none_or(|end| time < end)
    }
}

/// Where a resource is: the resource and its ancestors, nearest first.
#[derive(Clone, Copy, Debug)]
pub struct Place<'a> {
    pub nodes: &'a [Arc<ResourceFacts>],
    /// Whether the first node is the resource itself. If not, it is the parent.
    pub has_row: bool,
}

impl<'a> Place<'a> {
    /// A resource with no row, straight in the space.
    pub const IN_SPACE: Place<'static> = Place { nodes: &[], has_row: false };

    /// The first of these nodes itself.
    pub fn at(nodes: &'a [Arc<ResourceFacts>]) -> Place<'a> {
        Place { nodes, has_row: true }
    }

    /// A resource with no row in the first of these nodes. It holds just what passes down.
    pub fn beneath(nodes: &'a [Arc<ResourceFacts>]) -> Place<'a> {
        Place { nodes, has_row: false }
    }

    /// The nodes whose grants reach the resource, and whether a restricted one ends them.
    pub fn reach(self) -> (&'a [Arc<ResourceFacts>], bool) {
        match self.nodes.iter().position(|node| node.restricted) {
            Some(at) => (&self.nodes[..=at], true),
            None => (self.nodes, false),
        }
    }
}
