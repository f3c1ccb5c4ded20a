//! Choosing how long something lasts, and saying when it ends.

use orgward_core::time::{Duration, Timestamp};

use crate::components::prelude::*;

const CHOICES: [&str; 6] = ["1h", "8h", "1d", "7d", "30d", "90d"];

/// `endless` is the label of the choice without an end, if there is to be one.
pub fn field(endless: Option<&str>) -> Field {
    let durations = CHOICES.iter().filter_map(|text| text.parse::<Duration>().ok());
    let choices = durations.map(|duration| Choice::new(duration, duration.in_words()));
    let endless = endless.map(|label| Choice::new("", label));
    Field::select("duration", "For how long", endless.into_iter().chain(choices))
        .known_as("expires_at")
}

pub fn chosen(browser: &Browser) -> Result<Option<Duration>> {
    browser.form.has("duration").then(|| browser.form.duration("duration")).transpose()
}

pub fn chosen_end(browser: &Browser) -> Result<Option<Timestamp>> {
    Ok(chosen(browser)?.map(|duration| browser.now().plus(duration)))
}

/// " until …" for a notice, or nothing.
pub fn until(end: Option<Timestamp>) -> String {
    let written =
        |end| format!(" until {} ({})", zone::format(end, "%b %-d, %Y, %H:%M"), zone::name());
    end.map(written).unwrap_or_default()
}

/// A line under a role in a table, if the role ends.
pub fn note(end: Option<Timestamp>) -> Markup {
    html! { @if let Some(end) = end { small { "Until " (format::moment(end)) } } }
}
