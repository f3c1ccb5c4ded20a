//! Puts into words what a change to a group or a role does to those who hold it.

use orgward_core::model::Level;
use orgward_server::features::members::indirect::{IndirectChange, IndirectEffects, preview};

use super::InSpace;
use super::effects::{UNCONFIRMED, list, stoppages, unless_refused};
use crate::components::prelude::*;

/// Adds the effects of a dry run to a dialog. If the change would be refused, says why instead.
pub async fn dialog(here: &InSpace, change: IndirectChange, panel: Panel) -> Result<Panel> {
    let previewed = preview(&here.auth, &here.space_ref, change).await;
    unless_refused(here, previewed.map(|effects| panel.body(in_full(here, &effects))))
}

/// The effects that the user must confirm, if they have just chosen a change that stops something.
/// If the dry run is refused, so is the change itself, which the audit log then records.
pub async fn to_confirm(here: &InSpace, change: IndirectChange) -> Option<Markup> {
    if !here.form.has(UNCONFIRMED) {
        return None;
    }
    let effects = preview(&here.auth, &here.space_ref, change).await.ok()?;
    (effects.is_partial || !effects.stopped.is_empty()).then(|| in_full(here, &effects))
}

fn in_full(here: &InSpace, effects: &IndirectEffects) -> Markup {
    let lose = |how_many: usize, what: &str, noun: &str| {
        (how_many > 0).then(|| format!("They lose {what}{}.", format::count(how_many as i64, noun)))
    };
    let project = format::noun(here.model(), Level::Project);
    let more = "More may stop working. Too many of them have set things up to examine them all.";
    let sentences = lose(effects.projects_lost, "all access to ", &project)
        .into_iter()
        .chain(lose(effects.delegations_ended, "", "delegation"))
        .chain(stoppages(&effects.stopped, "they", "them"))
        .chain(effects.is_partial.then(|| more.to_owned()));
    html! {
        @if effects.locks_caller_out { (banner(Tone::Warning, html! { "You lose your own access to " (here.name()) "." })) }
        (list(sentences.collect()))
    }
}
