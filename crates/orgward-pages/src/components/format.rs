//! Formats names, numbers, times and errors for display.

use maud::{Markup, html};
use orgward_core::decide::GroupName;
use orgward_core::model::{Level, Model};
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::{Duration, Timestamp};
use orgward_server::features::groups::GroupSource;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::zone;

const MOMENT: &str = "%b %-d, %Y, %H:%M %Z";

/// Turns `billing_admin` into "Billing admin".
pub fn humanize(name: &str) -> String {
    capital(&name.replace('_', " "))
}

pub fn capital(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The model's label for a level, in lower case for use in a sentence.
pub fn noun(model: &Model, level: Level) -> String {
    model.level(level).map_or(level.name(), |rules| &rules.label).to_lowercase()
}

/// The model's label for its outermost level, in lower case.
pub fn tenant_noun(model: &Model) -> String {
    noun(model, model.levels()[0].level)
}

/// A group's name. One from SCIM is marked, since it may share its name with one made by hand.
pub fn group(name: &str, source: GroupSource) -> String {
    match source {
        GroupSource::Scim => format!("{name} (SCIM)"),
        GroupSource::Manual => name.to_owned(),
    }
}

/// The name of a group through which a role is held.
pub fn held_group(held: &GroupName) -> String {
    group(&held.name, if held.is_from_scim { GroupSource::Scim } else { GroupSource::Manual })
}

pub fn plural(noun: &str) -> String {
    match noun.strip_suffix('y') {
        Some(stem) if !stem.ends_with(['a', 'e', 'o', 'u']) => format!("{stem}ies"),
        _ if ["s", "x", "ch", "sh"].iter().any(|end| noun.ends_with(end)) => format!("{noun}es"),
        _ => format!("{noun}s"),
    }
}

pub fn count(how_many: i64, noun: &str) -> String {
    format!("{} {}", number(how_many), if how_many == 1 { noun.to_owned() } else { plural(noun) })
}

pub fn number(value: impl Into<i64>) -> String {
    let value = value.into();
    let digits = value.unsigned_abs().to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}", if value < 0 { "\u{2212}" } else { "" }, groups.join(","))
}

/// Formats a size in powers of 1000, as quotas count it.
pub fn bytes(size: i64) -> String {
    let units = [("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)];
    match units.into_iter().find(|(_, unit)| size.abs() as f64 >= *unit) {
        Some((name, unit)) => format!("{:.1} {name}", size as f64 / unit).replace(".0 ", " "),
        None => count(size, "byte"),
    }
}

/// Percent-encodes text as one segment of a URL path.
pub fn segment(text: &str) -> String {
    const UNSAFE: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    utf8_percent_encode(text, UNSAFE).to_string()
}

/// A date and time in the reader's zone.
pub fn moment(time: Timestamp) -> Markup {
    html! { time datetime=(time) { (zone::format(time, MOMENT)) } }
}

pub fn date(time: Timestamp) -> Markup {
    html! { time datetime=(time) title=(zone::format(time, MOMENT)) { (zone::format(time, "%b %-d, %Y")) } }
}

/// "3 hours ago" or "in 2 days". Beyond a month, the date.
pub fn relative(time: Timestamp, now: Timestamp) -> Markup {
    let gap = time.min(now).until(time.max(now));
    let words = match gap.seconds() {
        ..60 if time <= now => "just now".to_owned(),
        2_592_000.. => return date(time),
        _ if time < now => format!("{} ago", roughly(gap)),
        _ => format!("in {}", roughly(gap)),
    };
    html! { time datetime=(time) title=(zone::format(time, MOMENT)) { (words) } }
}

fn roughly(span: Duration) -> String {
    let units = [("day", 86_400), ("hour", 3600), ("minute", 60)];
    let (name, size) =
        units.into_iter().find(|(_, size)| span.seconds() >= *size).unwrap_or(("second", 1));
    count((span.seconds() + size / 2) / size, name)
}

/// Renders text, with the parts in backticks as `<code>`.
pub fn with_code(text: &str) -> Markup {
    html! { @for (at, piece) in text.split('`').enumerate() { @if at % 2 == 1 { code { (piece) } } @else { (piece) } } }
}

pub fn method(method: SignInMethod) -> &'static str {
    match method {
        SignInMethod::Password => "Password",
        SignInMethod::EmailCode => "Mailed code",
        SignInMethod::Passkey => "Passkey",
        SignInMethod::Social => "Linked account",
        SignInMethod::Sso => "Single sign-on",
        SignInMethod::AdminLink => "Administrator's link",
    }
}
