//! The audit chains as stored: appending under a chain's lock, reading, and verifying.

mod actors;
mod append;
mod fan_out;
mod read;
mod walk;

use orgward_core::action::Action;
use orgward_core::chain::{Actor, Resource};
use orgward_core::ids::{ChainId, SpaceId, UserId};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use uuid::Uuid;

pub use self::actors::{ActorIndex, Appearance};
pub use self::append::{Appender, ChainHead, chains_naming};
pub use self::read::{
    EntryFilter, Recorded, entries_at, has_happened, newest_first, oldest_first, time_of,
};
pub use self::walk::{End, Verdict, Walk, verify, verify_all};

/// Something that happened, as an operation reports it.
#[derive(Clone, Debug)]
pub struct Event {
    pub chain: ChainId,
    pub space: Option<SpaceId>,
    pub action: Action,
    /// The name of the action, for an entry that the app writes itself.
    pub own_name: Option<String>,
    pub resource: Resource,
    /// The users, besides the actor, whose email and name the entry stores.
    pub people: Vec<UserId>,
    /// An invitation's id and email address. The address is stored and erased under that id.
    pub invitee: Option<(Uuid, String)>,
    /// This field can't be erased, so it holds ids and roles, never personal data.
    pub changes: Map<String, Value>,
    /// Why the attempt was refused, if it was.
    pub error: Option<String>,
}

impl Event {
    /// An event in the system chain.
    pub fn new(action: Action, kind: &str, id: impl ToString) -> Event {
        Event {
            chain: ChainId::SYSTEM,
            space: None,
            action,
            own_name: None,
            resource: Resource { kind: kind.to_owned(), id: id.to_string() },
            people: Vec::new(),
            invitee: None,
            changes: Map::new(),
            error: None,
        }
    }

    pub fn on_user(action: Action, user: UserId) -> Event {
        Event::new(action, "user", user).naming(user)
    }

    pub fn in_space(self, tenant: SpaceId, space: SpaceId) -> Event {
        Event { chain: ChainId::of_tenant(tenant), space: Some(space), ..self }
    }

    pub fn naming(mut self, user: UserId) -> Event {
        self.people.push(user);
        self
    }

    pub fn before_after(self, before: Value, after: Value) -> Event {
        self.with("before", before).with("after", after)
    }

    /// Records only the fields in which two objects differ.
    pub fn changed_fields(self, before: &Value, after: &Value) -> Event {
        let only_in = |this: &Value, other: &Value| -> Value {
            let fields = this.as_object().into_iter().flatten();
            let differing = fields.filter(|(name, value)| other[name] != **value);
            differing.map(|(name, value)| (name.clone(), value.clone())).collect()
        };
        self.before_after(only_in(before, after), only_in(after, before))
    }

    /// Records the names of changed fields whose values must stay out of the log. Each pair is a
    /// field's name and whether the field changed.
    pub fn with_also_changed<const N: usize>(self, fields: [(&str, bool); N]) -> Event {
        let changed: Vec<_> = fields.iter().filter(|field| field.1).map(|field| field.0).collect();
        if changed.is_empty() { self } else { self.with("also_changed", json!(changed)) }
    }

    pub fn with(mut self, name: &str, value: Value) -> Event {
        self.changes.insert(name.to_owned(), value);
        self
    }
}

/// Who made a write, and from where.
#[derive(Clone)]
pub struct Author {
    pub actor: Actor,
    /// The id and name of the key that was presented, and of any key that the app names as actor.
    pub keys: Vec<(Uuid, String)>,
    pub ip_address: Option<String>,
    pub user_agent: Option<String>,
}

impl Author {
    /// Orgward itself, with no request behind it.
    fn system() -> Author {
        let author = Author::anonymous(None, None);
        Author { actor: Actor { kind: "operator".to_owned(), ..author.actor }, ..author }
    }

    pub fn anonymous(ip_address: Option<String>, user_agent: Option<String>) -> Author {
        let actor =
            Actor { kind: "anonymous".to_owned(), id: None, via: None, platform_admin: false };
        Author { actor, keys: Vec::new(), ip_address, user_agent }
    }
}

/// The encrypted part of an entry.
#[derive(Default, Serialize, Deserialize)]
struct SealedChanges {
    salt: String,
    changes: Value,
}

/// The encrypted part of a person's details.
#[derive(Default, Serialize, Deserialize)]
struct SealedPerson {
    salt: String,
    email: Option<String>,
    name: Option<String>,
}
