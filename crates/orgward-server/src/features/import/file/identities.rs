//! Keeps the social identities that will still be valid here. Google and GitHub give a person the
//! same id in every app, while Microsoft, Apple and Facebook give each app another.

use orgward_platform::message;
use orgward_platform::message::Message;

use super::entry::Entry;
use super::reading::Reading;
use super::row::{Identity, about_field};

pub const GOOGLE: &str = "google";
pub const GITHUB: &str = "github";

/// Afterwards, each identity's provider is `GOOGLE` or `GITHUB`.
pub fn resolve(reading: &mut Reading, mut users: Vec<Entry>) -> Vec<Entry> {
    users.retain_mut(|user| match resolve_user(reading, user) {
        Ok(()) => true,
        Err(problem) => {
            reading.absent.extend(user.external_id.as_deref().map(str::to_owned));
            reading.roster.unreadable.push(user.left_out(problem));
            false
        }
    });
    users
}

fn resolve_user(reading: &Reading, user: &mut Entry) -> Result<(), Message> {
    let Some(moved) = &mut user.moved else { return Ok(()) };
    let mut others = Vec::new();
    for Identity { provider, subject } in std::mem::take(&mut moved.identities) {
        let known = match reading.providers.get(&provider).unwrap_or(&provider).as_str() {
            "google" | "google.com" | "google-oauth2" => GOOGLE,
            "github" | "github.com" => GITHUB,
            // These are the vendor's own passwords and mailed codes.
            "auth0" | "credential" | "password" | "email" => continue,
            _ => {
                others.push(provider);
                continue;
            }
        };
        // A spreadsheet keeps 15 of the 21 digits of an id at Google.
        let is_rounded = subject.len() > 20 && subject.ends_with("000000");
        if subject.is_empty() || !subject.bytes().all(|byte| byte.is_ascii_digit()) || is_rounded {
            return Err(about_field(known)(message!("import-subject-unreadable")));
        }
        let identity = Identity { provider: known.to_owned(), subject };
        if !moved.identities.contains(&identity) {
            moved.identities.push(identity);
        }
    }
    others
        .into_iter()
        .for_each(|provider| user.warn(message!("import-identity-left-out", provider)));
    Ok(())
}
