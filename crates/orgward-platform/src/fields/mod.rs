//! Types for values that callers send, which are validated once, when they are parsed.

mod email;
mod search;

use orgward_core::time::{Duration, Timestamp};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use unicode_normalization::UnicodeNormalization;
use utoipa::ToSchema;

pub use self::email::{Email, domain_of, normal_address, normal_domain, with_ascii_domain};
pub use self::search::{search_form, search_text_of_user};
use super::db::{Cell, FromSql, ToSql, Value};
use super::error::{Code, Error, Result};
use crate::message;
use crate::message::{Argument, Message, ToArgument};

macro_rules! checked_text {
    ($(#[$doc:meta])* $name:ident, $check:ident) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
        pub struct $name(String);

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(text: D) -> Result<$name, D::Error> {
                $check(&String::deserialize(text)?).map($name).map_err(Message::into_serde)
            }
        }

        impl ToArgument for $name {
            fn to_argument(&self) -> Argument {
                self.0.to_argument()
            }
        }

        impl TryFrom<String> for $name {
            type Error = Message;

            fn try_from(text: String) -> Result<$name, Message> {
                $check(&text).map($name)
            }
        }

        impl std::ops::Deref for $name {
            type Target = str;

            fn deref(&self) -> &str {
                &self.0
            }
        }

        impl ToSql for $name {
            const NULL: Value = Value::Text(None);

            fn to_sql(&self) -> Value {
                self.0.to_sql()
            }
        }

        impl FromSql for $name {
            fn from_sql(cell: Cell) -> Result<$name> {
                String::from_sql(cell).map($name)
            }
        }
    };
}

checked_text! {
    /// Human-readable text: 1 to 200 characters, trimmed, with no control characters.
    Name, check_name
}
checked_text! {
    /// Your app's own id for an object: 1 to 255 characters, compared exactly.
    ExternalId, check_external_id
}

checked_text! {
    /// The name of a secret or a policy: 1 to 200 characters, compared exactly.
    Handle, check_handle
}

impl Handle {
    pub fn from_path(segment: String) -> Result<Handle> {
        segment.try_into().map_err(|problem| Error::invalid("name", problem))
    }
}

/// Any JSON, kept exactly as it was written.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(transparent)]
#[schema(value_type = Value)]
pub struct Document(Box<RawValue>);

impl Document {
    pub fn text(&self) -> &str {
        self.0.get()
    }
}

impl PartialEq for Document {
    fn eq(&self, other: &Document) -> bool {
        self.text() == other.text()
    }
}

impl FromSql for Document {
    fn from_sql(cell: Cell) -> Result<Document> {
        Ok(Document(RawValue::from_string(String::from_sql(cell)?)?))
    }
}

fn check_handle(text: &str) -> Result<String, Message> {
    check_name(text).and_then(|_| check_external_id(text))
}

fn check_text(text: &str, max_chars: usize) -> Result<String, Message> {
    // Line separators and direction overrides can disguise text, like control characters.
    let is_control =
        |c: &char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if let Some(control) = text.chars().find(is_control) {
        return Err(message!("text-has-control", control = format!("{:04X}", u32::from(control))));
    }
    let text = text.trim();
    match text.chars().count() {
        0 => Err(message!("empty")),
        count if count > max_chars => Err(message!("text-too-long", count, most = max_chars)),
        _ => Ok(text.to_owned()),
    }
}

fn check_name(text: &str) -> Result<String, Message> {
    check_text(text, 200)
}

fn check_external_id(text: &str) -> Result<String, Message> {
    let id = check_text(text, 255)?;
    if id != text {
        return Err(message!("text-padded"));
    }
    if id == "." || id == ".." {
        return Err(message!("text-is-dots"));
    }
    Ok(id)
}

/// The form in which names are compared where case doesn't count.
pub fn fold_case(text: &str) -> String {
    text.trim().to_lowercase()
}

/// The ways in which one name may have been stored by [`fold_case`]: as it is typed, and with its
/// accents composed or decomposed.
pub fn spellings(name: &str) -> [String; 3] {
    let folded = fold_case(name);
    [folded.nfc().collect(), folded.nfd().collect(), folded]
}

/// Whether a user or a space is active or suspended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Active,
    Suspended,
}

/// A user's role in the whole installation, separate from their roles in spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum SystemRole {
    /// An ordinary user. `operator` is accepted as an alias.
    #[serde(alias = "operator")]
    User,
    Admin,
}

super::db::stored_by_name!(
    Status,
    SystemRole,
    orgward_core::model::Level,
    orgward_core::resources::SubjectType
);

/// For `#[serde(default, deserialize_with)]` on a PATCH field: tells `null` from a missing field.
pub fn null_or_value<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// Refuses a list that is longer than its limit.
pub fn check_count<T>(field: &str, items: &[T], most: usize) -> Result<()> {
    if items.len() <= most {
        return Ok(());
    }
    Err(Error::invalid(field, message!("too-many-items", count = items.len(), most)))
}

pub fn check_size(field: &str, bytes: usize, most_kib: usize) -> Result<()> {
    match bytes <= most_kib << 10 {
        true => Ok(()),
        false => {
            Err(Error::new(Code::TooLarge, message!("too-many-bytes", bytes, most_kib))
                .about(field))
        }
    }
}

/// When the old secret stops working after a rotation. `None` if there is no grace period, in which
/// case the old secret stops working at once.
pub fn end_of_grace(grace: Duration, now: Timestamp) -> Result<Option<Timestamp>> {
    const LONGEST: Duration = Duration::days(30);
    if grace > LONGEST {
        return Err(Error::invalid("grace", message!("grace-too-long", longest = LONGEST)));
    }
    Ok((!grace.is_zero()).then(|| now.plus(grace)))
}
