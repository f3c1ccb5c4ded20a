//! What a run does, and who does it.

use super::catalog::Name;
use super::world::{Subject, Time, Who, World};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Caller {
    Backend,
    /// The system key, acting for a user.
    Acting(Name),
    Session(Name),
    Key(usize),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Fields {
    pub parent: Option<Option<Name>>,
    pub name: Option<Name>,
    pub restricted: Option<bool>,
    pub owner: Option<Name>,
}

/// What can be done to one resource, by its own route or in a batch.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    Put(Fields),
    Delete,
    Grant { to: Subject, role: Name, until: Time },
    Revoke { from: Subject, role: Name },
}

#[derive(Clone, Copy, Debug)]
pub enum MemberAct {
    Add {
        role: Name,
        until: Time,
    },
    /// With `until` as `None`, no `expires_at` is sent.
    SetRole {
        role: Name,
        until: Option<Time>,
    },
    Remove,
}

#[derive(Clone, Copy, Debug)]
pub enum GroupAct {
    Join(Name),
    Leave(Name),
    Nest(usize),
    Unnest(usize),
    SetRole {
        level: Name,
        role: Name,
        until: Time,
    },
    TakeRole {
        level: Name,
    },
    /// The backend then creates an empty group of the same name.
    Delete,
}

#[derive(Clone, Debug)]
pub enum Act {
    On(Name, Op),
    Batch(Vec<(Name, Op)>),
    Member { level: Name, user: Name, act: MemberAct },
    Group(usize, GroupAct),
    PublicSharing(bool),
}

/// The error says why an act is refused.
pub type Outcome<T = ()> = Result<T, &'static str>;

pub fn require(condition: bool, otherwise: &'static str) -> Outcome {
    if condition { Ok(()) } else { Err(otherwise) }
}

impl Caller {
    /// `None` for the backend, which no role limits.
    pub fn who(self) -> Option<Who> {
        match self {
            Caller::Backend => None,
            Caller::Acting(user) | Caller::Session(user) => Some(Who::User(user)),
            Caller::Key(key) => Some(Who::Key(key)),
        }
    }

    pub fn has_system_key(self) -> bool {
        matches!(self, Caller::Backend | Caller::Acting(_))
    }
}

impl Act {
    pub const KINDS: [&str; 20] = [
        "create",
        "move",
        "restrict",
        "lift",
        "rename",
        "delete",
        "grant",
        "revoke",
        "batch",
        "add member",
        "set role",
        "remove member",
        "join",
        "leave",
        "nest",
        "unnest",
        "set group role",
        "take group role",
        "delete group",
        "public sharing",
    ];

    pub fn kind(&self, before: &World) -> &'static str {
        match self {
            Act::On(resource, Op::Put(fields)) => match before.rows.get(resource) {
                None => "create",
                Some(row) if fields.parent.is_some_and(|parent| parent != row.parent) => "move",
                Some(row) if !row.restricted && fields.restricted == Some(true) => "restrict",
                Some(row) if row.restricted && fields.restricted == Some(false) => "lift",
                Some(_) => "rename",
            },
            Act::On(_, Op::Delete) => "delete",
            Act::On(_, Op::Grant { .. }) => "grant",
            Act::On(_, Op::Revoke { .. }) => "revoke",
            Act::Batch(_) => "batch",
            Act::Member { act: MemberAct::Add { .. }, .. } => "add member",
            Act::Member { act: MemberAct::SetRole { .. }, .. } => "set role",
            Act::Member { act: MemberAct::Remove, .. } => "remove member",
            Act::Group(_, GroupAct::Join(_)) => "join",
            Act::Group(_, GroupAct::Leave(_)) => "leave",
            Act::Group(_, GroupAct::Nest(_)) => "nest",
            Act::Group(_, GroupAct::Unnest(_)) => "unnest",
            Act::Group(_, GroupAct::SetRole { .. }) => "set group role",
            Act::Group(_, GroupAct::TakeRole { .. }) => "take group role",
            Act::Group(_, GroupAct::Delete) => "delete group",
            Act::PublicSharing(_) => "public sharing",
        }
    }
}

impl World {
    /// The world after an act.
    pub fn after(&self, caller: Caller, act: &Act) -> Outcome<World> {
        let user = match caller.who() {
            Some(Who::User(user)) => {
                require(self.is_member(user), "an outsider").map(|()| Some(user))?
            }
            _ => None,
        };
        let mut next = self.clone();
        match act {
            Act::On(resource, op) => next.operate(caller, resource, *op, false)?,
            Act::Batch(ops) => ops
                .iter()
                .try_for_each(|(resource, op)| next.operate(caller, resource, *op, true))?,
            _ if matches!(caller, Caller::Key(_)) => return Err("no key has such a scope"),
            Act::Member { level, user: member, act } => {
                next.change_member(user, level, member, *act)?
            }
            Act::Group(group, act) => next.change_group(user, *group, *act)?,
            Act::PublicSharing(is_on) => {
                self.needs(user, super::catalog::ORG, "space:update")?;
                next.public_sharing = *is_on;
            }
        }
        Ok(next)
    }
}
