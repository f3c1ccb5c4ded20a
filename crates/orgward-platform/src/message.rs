//! Text for people, held as a catalogue key with arguments and formatted only when it is shown.

use std::cell::RefCell;
use std::fmt;
use std::sync::LazyLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource, FluentValue};
use orgward_core::ids::SpaceId;
use orgward_core::model::Level;
use orgward_core::time::{Duration, Timestamp};

/// The English catalogue, in the [Fluent syntax](https://projectfluent.org/fluent/guide/).
///
/// The API and the audit log use a message's value. Pages use its `.page` attribute if it has one.
/// A message about a field is a whole sentence. It is shown after the field's name, or beside the
/// field.
pub const CATALOGUE: &str = concat!(
    include_str!("../locales/en/errors/access.ftl"),
    include_str!("../locales/en/errors/accounts.ftl"),
    include_str!("../locales/en/errors/apps.ftl"),
    include_str!("../locales/en/errors/checks.ftl"),
    include_str!("../locales/en/errors/events.ftl"),
    include_str!("../locales/en/errors/general.ftl"),
    include_str!("../locales/en/errors/import.ftl"),
    include_str!("../locales/en/errors/invitations.ftl"),
    include_str!("../locales/en/errors/keys.ftl"),
    include_str!("../locales/en/errors/limits.ftl"),
    include_str!("../locales/en/errors/members.ftl"),
    include_str!("../locales/en/errors/pages.ftl"),
    include_str!("../locales/en/errors/plans.ftl"),
    include_str!("../locales/en/errors/policies.ftl"),
    include_str!("../locales/en/errors/requests.ftl"),
    include_str!("../locales/en/errors/resources.ftl"),
    include_str!("../locales/en/errors/scim.ftl"),
    include_str!("../locales/en/errors/servers.ftl"),
    include_str!("../locales/en/errors/sign_in.ftl"),
    include_str!("../locales/en/errors/sso.ftl"),
);

static ENGLISH: LazyLock<FluentBundle<FluentResource>> = LazyLock::new(|| {
    // A test checks the catalogue. Here a malformed message would only be left out.
    let resource = FluentResource::try_new(CATALOGUE.to_owned()).unwrap_or_else(|(rest, _)| rest);
    let mut bundle = FluentBundle::new_concurrent(Vec::from_iter("en".parse().ok()));
    // The marks that isolate right-to-left text would end up in API responses and the audit log.
    bundle.set_use_isolating(false);
    bundle.add_resource_overriding(resource);
    bundle
});

/// Makes a [`Message`] from a key of `locales/en/errors` and its arguments.
///
/// ```
/// use orgward_platform::message;
///
/// let most = 200;
/// let message = message!("text-too-long", count = 250, most);
/// assert_eq!(message.to_string(), "This has 250 characters, and at most 200 fit.");
/// ```
#[macro_export]
macro_rules! message {
    ($key:literal $(, $name:ident $(= $value:expr)?)* $(,)?) => {
        $crate::message::Message::new($key)
            $(.with(stringify!($name), &$crate::message!(@value $name $($value)?)))*
    };
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
}

/// A catalogue key with its arguments. `Display` formats it in English.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub key: &'static str,
    pub arguments: Vec<(&'static str, Argument)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    Text(String),
    Number(i64),
    Message(Message),
}

impl Message {
    pub const fn new(key: &'static str) -> Message {
        Message { key, arguments: Vec::new() }
    }

    /// Text that isn't translated, such as a library's error.
    pub fn verbatim(text: impl fmt::Display) -> Message {
        message!("verbatim", text = text.to_string())
    }

    pub fn with(mut self, name: &'static str, value: &dyn ToArgument) -> Message {
        self.arguments.push((name, value.to_argument()));
        self
    }

    /// Uses the message's `.page` wording if it has one, which leaves out advice about the API.
    pub fn for_page(&self) -> String {
        self.format(Some("page"))
    }

    fn format(&self, attribute: Option<&str>) -> String {
        let pattern = ENGLISH.get_message(self.key).and_then(|message| {
            let variant = attribute.and_then(|name| message.get_attribute(name));
            variant.map(|variant| variant.value()).or(message.value())
        });
        let Some(pattern) = pattern else { return self.key.to_owned() };
        let values = self.arguments.iter().map(|(name, argument)| {
            let value = match argument {
                Argument::Text(text) => FluentValue::from(text.as_str()),
                Argument::Number(number) => FluentValue::from(number),
                Argument::Message(inner) => FluentValue::from(inner.format(attribute)),
            };
            (*name, value)
        });
        let arguments = FluentArgs::from_iter(values);
        ENGLISH.format_pattern(pattern, Some(&arguments), &mut Vec::new()).into_owned()
    }

    /// Converts to a serde error. Serde keeps only an error's text, so the message is also saved in
    /// a thread-local for [`Message::from_serde`].
    pub fn into_serde<E: serde::de::Error>(self) -> E {
        let error = E::custom(&self);
        LAST_SERDE_ERROR.set(Some(self));
        error
    }

    /// The message behind the text of an error that serde has just returned on this thread.
    pub fn from_serde(text: &str) -> Option<Message> {
        LAST_SERDE_ERROR.take().filter(|message| message.to_string() == text)
    }
}

thread_local! {
    static LAST_SERDE_ERROR: RefCell<Option<Message>> = const { RefCell::new(None) };
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.format(None))
    }
}

impl std::error::Error for Message {}

pub trait ToArgument {
    fn to_argument(&self) -> Argument;
}

impl ToArgument for Message {
    fn to_argument(&self) -> Argument {
        Argument::Message(self.clone())
    }
}

impl<T: ToArgument + ?Sized> ToArgument for &T {
    fn to_argument(&self) -> Argument {
        (**self).to_argument()
    }
}

macro_rules! arguments {
    ($($type:ty),* => |$value:ident| $argument:expr) => {$(
        impl ToArgument for $type {
            fn to_argument(&self) -> Argument {
                let $value = self;
                $argument
            }
        }
    )*};
}

arguments!(str, String, Level, SpaceId, Duration, Timestamp => |value| Argument::Text(value.to_string()));
arguments!(u16, i32, u32, u64, usize => |value| Argument::Number((*value as i128).min(i64::MAX.into()) as i64));
arguments!(i64 => |value| Argument::Number(*value));
