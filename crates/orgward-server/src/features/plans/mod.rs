//! What a space's plan allows, and what it has used: quotas, credits, budgets, hourly totals.

pub(super) mod api;
pub mod billing;
pub mod ledger;
pub mod offers;
pub mod quotas;
pub mod requests;
mod store;
pub mod usage;

use orgward_core::action::Action;
use orgward_platform::audit::Event;
use orgward_platform::error::{Error, Result};
use orgward_platform::message;

use crate::access::facts::SpaceFacts;

/// The largest integer that every JSON parser represents exactly.
const MAX_AMOUNT: i64 = (1 << 53) - 1;

fn check_range(field: &str, value: i64, least: i64) -> Result<i64> {
    match (least..=MAX_AMOUNT).contains(&value) {
        true => Ok(value),
        false => {
            Err(Error::invalid(field, message!("number-out-of-range", least, most = MAX_AMOUNT)))
        }
    }
}

fn event(action: Action, space: &SpaceFacts) -> Event {
    Event::new(action, space.level.name(), space.id).in_space(space.tenant(), space.id)
}
