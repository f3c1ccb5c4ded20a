//! The catalogue of messages, against every use of a message in the source.

use std::collections::{BTreeMap, BTreeSet};

use fluent_syntax::ast::Entry;
use orgward_core::time::Duration;
use orgward_platform::error::{Code, Error};
use orgward_platform::fields::Email;
use orgward_platform::message;
use orgward_platform::message::CATALOGUE;
use orgward_server::http::body;

use crate::support::source;

type Names = BTreeSet<String>;

fn identifier(text: &str) -> String {
    text.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect()
}

/// Returns the variables of each message, by its key.
fn catalogue() -> BTreeMap<String, Names> {
    let resource = fluent_syntax::parser::parse(CATALOGUE).map_err(|(_, errors)| errors).unwrap();
    let mut messages = BTreeMap::new();
    for entry in resource.body {
        let Entry::Message(message) = entry else { continue };
        let key = message.id.name;
        let alone = fluent_syntax::ast::Resource { body: vec![Entry::Message(message)] };
        let text = fluent_syntax::serializer::serialize(&alone);
        let variables = text.split("{ $").skip(1).map(identifier).collect();
        assert!(messages.insert(key.to_owned(), variables).is_none(), "`{key}` is there twice");
    }
    messages
}

/// Parses the message's key and the names of its arguments from the text after `message!(`.
fn invocation(text: &str) -> Option<(String, Names)> {
    let (key, rest) = text.trim_start().strip_prefix('"')?.split_once('"')?;
    let (mut depth, mut is_in_string, mut names) = (0, false, Names::new());
    for (at, letter) in rest.char_indices() {
        match letter {
            '"' => is_in_string = !is_in_string,
            _ if is_in_string => {}
            '(' => depth += 1,
            ')' if depth == 0 => break,
            ')' => depth -= 1,
            ',' if depth == 0 => names.extend([identifier(&rest[at + 1..])]),
            _ => {}
        }
    }
    names.remove("");
    Some((key.to_owned(), names))
}

#[test]
fn every_message_is_in_the_catalogue_with_its_arguments_and_none_is_left_over() {
    let (catalogue, mut used, mut limits) = (catalogue(), Names::new(), Names::new());
    for (file, text) in source::of_crates(&["orgward-platform", "orgward-server", "orgward-pages"])
    {
        for (key, names) in text.split("message!(").skip(1).filter_map(invocation) {
            assert_eq!(catalogue.get(&key), Some(&names), "`{key}` in {}", file.display());
            used.insert(key);
        }
        for key in text.split("message_key: \"").skip(1).map(|rest| rest.split('"').next().unwrap())
        {
            assert_eq!(catalogue.get(key), Some(&Names::new()), "`{key}` in {}", file.display());
            assert!(
                limits.insert(key.to_owned()),
                "two limits would share the counters of `{key}`"
            );
        }
    }
    let unused = catalogue.keys().filter(|key| !used.contains(*key) && !limits.contains(*key));
    assert_eq!(unused.collect::<Vec<_>>(), Vec::<&String>::new());
}

#[test]
fn an_error_is_worded_for_the_api_and_for_a_page() {
    let error = Error::new(Code::ReauthenticationRequired, message!("password-needed-again"));
    assert!(error.detail().to_string().ends_with("Send `current_password` too."));
    assert_eq!(error.message.for_page(), "Enter your password to go on.");
    let error = Error::invalid("role", message!("required")).rename_field("role", "default_role");
    assert_eq!(error.detail().to_string(), "`default_role`: This is required.");
    for (seconds, wait) in [(1, "1 second"), (90, "90 seconds"), (121, "3 minutes")] {
        let error =
            Error::rate_limited(message!("too-many-imports"), Duration::from_seconds(seconds));
        assert_eq!(error.to_string(), format!("Too many imports. Try again in {wait}."));
    }
}

#[test]
fn a_bad_value_in_a_body_keeps_its_field_and_its_message() {
    let error =
        body::parse::<BTreeMap<String, Vec<Email>>>(br#"{"to": ["a@b.c", "x"]}"#).unwrap_err();
    assert_eq!((error.field.as_deref(), error.message.key), (Some("to[1]"), "not-an-email"));
    let error = body::parse::<BTreeMap<String, Email>>(br#"{"to": 1}"#).unwrap_err();
    assert_eq!((error.field.as_deref(), error.message.key), (Some("to"), "value-unreadable"));
}
