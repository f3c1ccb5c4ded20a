//! Reads the columns that say whether a person may still sign in.

use orgward_core::time::Timestamp;
use orgward_platform::message;
use orgward_platform::message::Message;

use super::columns::{Column, normalize};
use super::row::{Row, about_field};

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    Active,
    Disabled,
    Deleted,
    Bot,
}

/// Parses a yes or a no, also as a spreadsheet in another language writes it.
pub fn flag(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "t" | "1" | "1.0" | "yes" | "y" | "wahr" | "ja" | "vrai" | "oui" | "verdadero"
        | "verdadeiro" | "vero" | "waar" => Some(true),
        "false" | "f" | "0" | "0.0" | "no" | "n" | "falsch" | "nein" | "faux" | "non" | "falso"
        | "onwaar" => Some(false),
        _ => None,
    }
}

pub fn required_flag(field: &str, text: &str) -> Result<bool, Message> {
    flag(text).ok_or_else(|| about_field(field)(message!("import-cell-not-flag")))
}

/// Returns `None` for a word that no known directory uses.
pub fn status(text: &str) -> Option<State> {
    match normalize(text).as_str() {
        "deactivated" | "deprovisioned" | "suspended" | "disabled" | "inactive" | "archived"
        | "blocked" | "banned" => Some(State::Disabled),
        "deleted" | "removed" | "fordeletion" | "closed" => Some(State::Deleted),
        "bot" => Some(State::Bot),
        "active" | "enabled" | "invited" | "pending" | "staged" | "provisioned" | "recovery"
        | "pendinguseraction" | "passwordreset" | "passwordexpired" | "lockedout" | "member"
        | "admin" | "owner" | "primaryowner" | "guest" | "singlechannelguest"
        | "multichannelguest" => Some(State::Active),
        _ => None,
    }
}

/// Whether the time in a cell is over. A time without a zone is taken as UTC.
pub fn has_passed(text: &str, now: Timestamp) -> Option<bool> {
    let time = text.parse::<Timestamp>().or_else(|_| format!("{text}Z").parse());
    time.ok().map(|time| time <= now).or((text == "infinity").then_some(false))
}

/// `is_strict` fails the row over a yes or no that can't be read. In a file of unknown origin, a
/// column called "Active" may hold anything.
pub fn state(row: &Row, is_strict: bool, now: Timestamp) -> Result<State, Message> {
    let says = |field, column, wanted| {
        row.all(column).try_fold(false, |found, text| match required_flag(field, text) {
            Err(problem) if is_strict => Err(problem),
            flag => Ok(found || flag == Ok(wanted)),
        })
    };
    let time = |field, column| {
        let unreadable = || about_field(field)(message!("import-cell-not-time"));
        row.get(column).map(|text| has_passed(text, now).ok_or_else(unreadable)).transpose()
    };
    if row.all(Column::DeletedAt).any(|text| text.contains(|c: char| c.is_ascii_digit())) {
        return Ok(State::Deleted);
    }
    time("deleted_at", Column::DeletedAt)?;
    if row.all(Column::Bot).any(|text| flag(text) != Some(false)) {
        return Ok(State::Bot);
    }
    let is_disabled = says("enabled", Column::Enabled, false)?
        || says("disabled", Column::Disabled, true)?
        || time("banned_until", Column::BannedUntil)? == Some(false);
    let by_word = row.all(Column::Status).filter_map(status).find(|state| *state != State::Active);
    Ok(by_word.unwrap_or(if is_disabled { State::Disabled } else { State::Active }))
}
