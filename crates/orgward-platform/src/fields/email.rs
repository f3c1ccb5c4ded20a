//! Email addresses and their one normal form.

use std::borrow::Cow;

use idna::uts46::{AsciiDenyList, Hyphens, Uts46};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use utoipa::ToSchema;

use super::{check_text, fold_case};
use crate::db::{Cell, FromSql, ToSql, Value};
use crate::error::Result;
use crate::message;
use crate::message::{Argument, Message, ToArgument};

const MAX_CHARS: usize = 254;

/// An email address. It is trimmed and put in lower case, its accents are composed, and its domain
/// is written in Unicode.
#[derive(Clone, Debug, ToSchema)]
#[schema(value_type = String)]
pub struct Email(Forms);

#[derive(Clone, Debug)]
struct Forms {
    /// Addresses are compared and stored in this form.
    normal: String,
    spelling: Spelling,
}

/// The first release let each spelling of an address have an account. Those accounts keep their
/// spellings, which tell them apart, and share the normal form in `users.shared_address`.
#[derive(Clone, Debug)]
enum Spelling {
    Normal,
    /// Used only to choose among such accounts.
    Typed(String),
    /// The spelling of one such account. It is also what callers are shown.
    Stored(String),
}

impl Email {
    fn new(spelt: String, spelling: fn(String) -> Spelling) -> Email {
        let normal = normal_address(&spelt);
        let spelling = if normal == spelt { Spelling::Normal } else { spelling(spelt) };
        Email(Forms { normal, spelling })
    }

    pub fn normal(&self) -> &str {
        &self.0.normal
    }

    /// The address as it was typed or stored, in lower case.
    pub fn spelling(&self) -> &str {
        match &self.0.spelling {
            Spelling::Normal => self.normal(),
            Spelling::Typed(spelt) | Spelling::Stored(spelt) => spelt,
        }
    }

    pub fn domain(&self) -> &str {
        domain_of(self.normal())
    }
}

pub fn domain_of(email: &str) -> &str {
    email.rsplit_once('@').map_or("", |(_, domain)| domain)
}

/// The normal form of an address. Text that is not an address is only trimmed and put in lower case.
pub fn normal_address(text: &str) -> String {
    let folded = fold_case(text);
    let is_plain = folded.is_ascii() && !folded.contains("xn--");
    match folded.rsplit_once('@') {
        Some((local, domain)) if !is_plain && folded.len() <= MAX_CHARS * 4 => {
            let composed: String = local.nfc().collect();
            let local = if is_mailbox(&composed) { &composed } else { local };
            format!("{local}@{}", normal_domain(domain))
        }
        _ => folded,
    }
}

/// Maps a domain as browsers do (UTS #46, nontransitional). One that can't be mapped, or
/// that would no longer consist of letters and digits, stays as it is.
pub fn normal_domain(domain: &str) -> String {
    let folded = fold_case(domain);
    match Uts46::new().to_unicode(folded.as_bytes(), AsciiDenyList::STD3, Hyphens::Allow) {
        (unicode, Ok(())) if is_dotted(&unicode, "-") => unicode.into_owned(),
        _ => folded.nfc().collect(),
    }
}

/// An address with its domain in Punycode, which every mail server understands.
pub fn with_ascii_domain(address: &str) -> Cow<'_, str> {
    let parts = address.rsplit_once('@').filter(|(_, domain)| !domain.is_ascii());
    match parts.map(|(local, domain)| (local, idna::domain_to_ascii(domain))) {
        Some((local, Ok(domain))) => format!("{local}@{domain}").into(),
        _ => address.into(),
    }
}

/// Whether the text is words with dots between them. A word has letters, digits and `allowed`.
fn is_dotted(text: &str, allowed: &str) -> bool {
    let is_letter = |c: char| c.is_alphanumeric() || allowed.contains(c);
    text.split('.').all(|word| {
        word.starts_with(is_letter) && word.chars().all(|c| is_letter(c) || is_combining_mark(c))
    })
}

fn is_mailbox(local: &str) -> bool {
    local.len() <= 64 && is_dotted(local, "!#$%&'*+-/=?^_`{|}~")
}

impl TryFrom<String> for Email {
    type Error = Message;

    fn try_from(text: String) -> Result<Email, Message> {
        let email = Email::new(check_text(&fold_case(&text), MAX_CHARS)?, Spelling::Typed);
        check_text(email.normal(), MAX_CHARS)?;
        match email.normal().split_once('@') {
            Some((local, domain)) if is_mailbox(local) && is_dotted(domain, "-") => Ok(email),
            _ => Err(message!("not-an-email")),
        }
    }
}

impl PartialEq for Email {
    fn eq(&self, other: &Email) -> bool {
        self.normal() == other.normal()
    }
}

impl Eq for Email {}

impl std::ops::Deref for Email {
    type Target = str;

    fn deref(&self) -> &str {
        match &self.0.spelling {
            Spelling::Stored(spelt) => spelt,
            Spelling::Normal | Spelling::Typed(_) => self.normal(),
        }
    }
}

impl Serialize for Email {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self)
    }
}

impl<'de> Deserialize<'de> for Email {
    fn deserialize<D: Deserializer<'de>>(text: D) -> Result<Email, D::Error> {
        String::deserialize(text)?.try_into().map_err(Message::into_serde)
    }
}

impl ToArgument for Email {
    fn to_argument(&self) -> Argument {
        self.to_string().to_argument()
    }
}

impl ToSql for Email {
    const NULL: Value = Value::Text(None);

    fn to_sql(&self) -> Value {
        self.0.normal.to_sql()
    }
}

impl FromSql for Email {
    fn from_sql(cell: Cell) -> Result<Email> {
        String::from_sql(cell).map(|stored| Email::new(stored, Spelling::Stored))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Otherwise an address would be stored in one form and looked up in another, or be refused
    /// when it is read back.
    #[test]
    fn the_normal_form_of_a_normal_form_is_itself() {
        for letter in ('\u{80}'..='\u{1ffff}').filter(|letter| letter.is_alphanumeric()) {
            let normal = normal_address(&format!("{letter}@{letter}.example"));
            assert_eq!(normal_address(&normal), normal, "{letter:?}");
            assert!(Email::try_from(normal).is_ok(), "{letter:?}");
        }
    }
}
