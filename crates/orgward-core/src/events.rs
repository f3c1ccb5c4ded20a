//! The names of the app's own audit entries, and the patterns that choose a webhook's events.

use crate::action::Action;
use crate::model::{Model, nearest};

const MAX_NAME_CHARS: usize = 100;

/// The first words of built-in actions, which the app's actions may not start with. The list can't
/// grow, since an app may already use any other word.
const RESERVED_NOUNS: [&str; 39] = [
    "admin_link",
    "api_key",
    "approval",
    "audit",
    "backup",
    "billing",
    "credits",
    "delegation",
    "domain",
    "email",
    "group",
    "invitation",
    "log_stream",
    "mail_server",
    "master_key",
    "membership",
    "model",
    "oidc_client",
    "orgward",
    "password",
    "person",
    "policy",
    "quotas",
    "recovery_codes",
    "role",
    "scim",
    "scim_token",
    "scim_user",
    "secret",
    "session",
    "signing_key",
    "space",
    "sso",
    "system_key",
    "token_key",
    "totp",
    "usage",
    "user",
    "webhook",
];

/// Appended to the action's name in the webhook event for a refused attempt.
pub const REFUSED_SUFFIX: &str = ".refused";

fn noun_of(name: &str) -> &str {
    name.split('.').next().unwrap_or_default()
}

fn known_names(model: &Model) -> impl Iterator<Item = &str> {
    Action::ALL.iter().flat_map(|action| [action.name(), model.action_name(*action)])
}

/// Why a name is not valid for an app's own action, or why a pattern can't match any action.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BadActionName {
    Malformed,
    EndsInRefused,
    LooksBuiltIn(String),
    NoSuchBuiltIn { nearest: Option<String> },
}

fn check_shape(name: &str) -> Result<(), BadActionName> {
    let is_word = |word: &str| {
        !word.is_empty()
            && word.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_' | b'-'))
    };
    match name.len() <= MAX_NAME_CHARS && name.split('.').all(is_word) {
        true => Ok(()),
        false => Err(BadActionName::Malformed),
    }
}

/// Checks the name of an app's own action. A name that looks like a built-in one is refused.
pub fn check_app_action(model: &Model, name: &str) -> Result<(), BadActionName> {
    check_shape(name)?;
    if name.ends_with(REFUSED_SUFFIX) {
        return Err(BadActionName::EndsInRefused);
    }
    if RESERVED_NOUNS.contains(&noun_of(name))
        || known_names(model).any(|known| known.eq_ignore_ascii_case(name))
    {
        return Err(BadActionName::LooksBuiltIn(name.to_owned()));
    }
    Ok(())
}

/// Checks a pattern: `*`, `noun.*` or a name. A pattern that could never match is refused.
pub fn check_pattern(model: &Model, pattern: &str) -> Result<(), BadActionName> {
    if known_names(model).any(|name| matches(pattern, name)) {
        return Ok(());
    }
    if RESERVED_NOUNS.contains(&noun_of(pattern)) {
        let nearest = nearest(pattern, known_names(model)).map(str::to_owned);
        return Err(BadActionName::NoSuchBuiltIn { nearest });
    }
    check_app_action(model, pattern.strip_suffix(".*").unwrap_or(pattern))
}

pub fn matches(pattern: &str, name: &str) -> bool {
    match pattern.strip_suffix('*') {
        Some(start) if start.is_empty() || start.ends_with('.') => name.starts_with(start),
        _ => pattern == name,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_action_has_a_reserved_noun() {
        let is_free = |action: &&Action| !RESERVED_NOUNS.contains(&noun_of(action.name()));
        assert_eq!(Action::ALL.iter().filter(is_free).collect::<Vec<_>>(), [&Action::AppEvent]);
    }

    #[test]
    fn the_reserved_nouns_are_the_released_ones() {
        let released = "admin_link api_key approval audit backup billing credits delegation domain email group \
        invitation log_stream mail_server master_key membership model oidc_client orgward \
        password person policy quotas recovery_codes role scim scim_token scim_user secret \
        session signing_key space sso system_key token_key totp usage user webhook";
        assert_eq!(RESERVED_NOUNS.join(" "), released);
    }

    #[test]
    fn a_star_stands_for_whole_words() {
        let patterns =
            ["*", "api_key.*", "api_key.created", "api*", "api_key", "api_key.created.*"];
        let found = patterns.map(|pattern| matches(pattern, "api_key.created"));
        assert_eq!(found, [true, true, true, false, false, false]);
    }
}
