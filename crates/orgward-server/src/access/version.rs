//! Lets a caller change something only if it is still as they last saw it.

use std::fmt;

use orgward_core::chain::Digest;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde::Serialize;

/// A hash of an object's identity and settings. Nothing stores it, so no write can forget to
/// update it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version([u8; 16]);

impl Version {
    pub fn of(settings: impl Serialize) -> Version {
        let digest = Digest::of(serde_json::to_vec(&settings).unwrap_or_default());
        Version(std::array::from_fn(|at| digest.0[at]))
    }

    pub fn parse(text: &str) -> Option<Version> {
        let mut bytes = [0; 16];
        hex::decode_to_slice(text, &mut bytes).ok().map(|()| Version(bytes))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

/// Something that can be edited.
pub trait Versioned {
    /// Covers all that an edit can set, and nothing that changes through use, such as a counter.
    fn version(&self) -> Version;

    fn exists(&self) -> bool {
        true
    }
}

/// Absence has a version too, so that a form can insist that there is still nothing to overwrite.
impl<T: Versioned> Versioned for Option<T> {
    fn version(&self) -> Version {
        self.as_ref().map_or_else(|| Version::of(()), T::version)
    }

    fn exists(&self) -> bool {
        self.is_some()
    }
}

/// What a request expects of the object that it edits or deletes.
#[derive(Debug)]
pub enum Precondition {
    Exists,
    OneOf(Vec<Version>),
}

impl Precondition {
    pub(super) fn check(&self, current: &impl Versioned) -> Result<()> {
        let holds = match self {
            Precondition::Exists => current.exists(),
            Precondition::OneOf(versions) => versions.contains(&current.version()),
        };
        let message = match (holds, current.exists()) {
            (true, _) => return Ok(()),
            (false, true) => message!("changed-meanwhile"),
            (false, false) => message!("deleted-meanwhile"),
        };
        Err(Error::new(Code::PreconditionFailed, message))
    }
}
