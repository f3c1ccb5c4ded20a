//! Keeps a form that edits something from undoing what was changed while it was open.
//!
//! The form carries the version that it showed, and the operation refuses any other. The form then
//! comes back with the present values, and the user's own changes on top. To tell those apart, it
//! also carries a short hash of each value that it showed.

use maud::{Markup, html};
use orgward_core::chain::Digest;
use orgward_server::access::{Precondition, Version};

use super::Values;

const VERSION: &str = "edited_version";
const SHOWN: &str = "shown_values";

/// What a posted form expects of the thing that it edits.
pub(super) fn precondition(form: &Values) -> Option<Precondition> {
    let version = form.non_blank(VERSION)?;
    Some(Precondition::OneOf(Version::parse(version).into_iter().collect()))
}

/// For a form that is only a menu of buttons. It acts only on `version`.
pub fn version_field(version: Version) -> Markup {
    Original::new(version).hidden_fields()
}

/// Whether a posted form was made from another version than this one.
pub fn is_stale(posted: &Values, version: Version) -> bool {
    Original::new(version).is_newer_than(posted)
}

/// The version and the values that a form is made from.
pub(super) struct Original {
    version: Version,
    marks: Vec<String>,
}

/// A field of a form that has come back because the thing has changed.
pub(super) struct Merged {
    pub values: Vec<String>,
    pub change: Option<Change>,
}

/// What has happened to a field while its form was open.
pub(super) enum Change {
    /// The field now shows the change.
    Taken,
    /// The user changed the field too, and would replace this value.
    Contested(String),
}

/// Starts with the field's name. Browsers send every line break alike, so the hash ignores their
/// form.
fn mark(field: &str, value: &str) -> String {
    format!("{field}:{}", hex::encode(&Digest::of(value.replace("\r\n", "\n")).0[..8]))
}

impl Original {
    pub fn new(version: Version) -> Original {
        Original { version, marks: Vec::new() }
    }

    pub fn record(&mut self, field: &str, values: &[String]) {
        let given = values.iter().filter(|value| !value.is_empty());
        self.marks.extend(given.map(|value| mark(field, value)));
    }

    pub fn hidden_fields(&self) -> Markup {
        html! {
            input type="hidden" name=(VERSION) value=(self.version);
            input type="hidden" name=(SHOWN) value=(self.marks.join(" "));
        }
    }

    /// Whether the posted form was made from another version than this one.
    pub fn is_newer_than(&self, posted: &Values) -> bool {
        posted.non_blank(VERSION).is_some_and(|old| Version::parse(old) != Some(self.version))
    }
}

/// The hashes of the values that a posted form showed in one field.
fn shown_in<'a>(posted: &'a Values, field: &str) -> Vec<&'a str> {
    let is_of_field = |mark: &&str| mark.split_once(':').is_some_and(|(name, _)| name == field);
    let mut marks: Vec<_> = posted.get(SHOWN).split(' ').filter(is_of_field).collect();
    marks.sort_unstable();
    marks.dedup();
    marks
}

/// Merges a field that has one value.
pub(super) fn merge_value(posted: &Values, field: &str, present: &str) -> Merged {
    let (shown, typed) = (shown_in(posted, field), posted.get(field));
    let was_shown = |value: &str| match value {
        "" => shown.is_empty(),
        value => shown.contains(&mark(field, value).as_str()),
    };
    let (value, change) = match (was_shown(typed), was_shown(present)) {
        (_, true) => (typed, None),
        (true, false) => (present, Some(Change::Taken)),
        (false, false) if typed == present => (typed, None),
        (false, false) => (typed, Some(Change::Contested(present.to_owned()))),
    };
    Merged { values: vec![value.to_owned()], change }
}

/// Merges checkboxes one by one: each is as the user left it if they changed it, and otherwise as
/// it is now.
pub(super) fn merge_choices<'a>(
    posted: &Values,
    field: &str,
    choices: impl Iterator<Item = &'a String>,
    present: &[String],
) -> Merged {
    let (shown, typed) = (shown_in(posted, field), posted.all(field));
    let mut merged = Merged { values: Vec::new(), change: None };
    for choice in choices {
        let was_ticked = shown.binary_search(&mark(field, choice).as_str()).is_ok();
        let (is_ticked, is_held) = (typed.contains(&choice.as_str()), present.contains(choice));
        if is_held != was_ticked {
            merged.change = Some(Change::Taken);
        }
        let is_wanted = if is_ticked == was_ticked { is_held } else { is_ticked };
        merged.values.extend(is_wanted.then(|| choice.clone()));
    }
    merged
}
