//! Makes one entry of the several records that Auth0 can have for one address: a profile, a hash,
//! and another profile for each way of signing in.

use std::collections::HashMap;

use orgward_platform::message;

use super::entry::Entry;
use super::reading::Reading;

pub fn merge(reading: &mut Reading, mut users: Vec<Entry>) -> Vec<Entry> {
    let hashes = std::mem::take(&mut reading.hashes);
    if hashes.is_empty() && !users.iter().flat_map(|user| &user.moved).any(|m| m.may_have_other_ids)
    {
        return users;
    }
    let key =
        |entry: &Entry| (entry.email.to_string(), entry.external_id.as_deref().map(str::to_owned));
    let profiles: HashMap<_, _> =
        users.iter().enumerate().map(|(at, user)| (key(user), at)).collect();
    for hash in hashes {
        match profiles.get(&key(&hash)).map(|at| &mut users[*at]) {
            Some(profile) if profile.password_hash.is_none() => {
                profile.password_hash = hash.password_hash;
                hash.warnings.into_iter().for_each(|warning| profile.warn(warning));
            }
            // The profile may be what says that the user is blocked.
            None if hash.external_id.as_deref().is_some_and(|id| reading.absent.contains(id)) => {}
            _ => users.push(hash),
        }
    }

    // Anyone can sign up with someone else's address, so a record that proved it goes first.
    users.sort_by_key(|user| !user.is_verified());
    let (mut merged, mut places) = (Vec::<Entry>::new(), HashMap::<_, usize>::new());
    for user in users {
        match places.get(&*user.email).copied() {
            // A record that is merely repeated, for example for another space, is no twin.
            Some(at) if merged[at].external_id != user.external_id => {
                if !absorb(&mut merged[at], &user) {
                    let problem = message!("import-twin-in-doubt", line = merged[at].at.line);
                    reading.roster.unreadable.push(user.left_out(problem));
                }
            }
            _ => {
                places.entry(user.email.to_string()).or_insert(merged.len());
                merged.push(user);
            }
        }
    }
    merged
}

/// Adds the twin's ways of signing in to `first`, if both are shown to be the same person.
fn absorb(first: &mut Entry, twin: &Entry) -> bool {
    /// More than one person has. It bounds the work on a file that repeats one address.
    const MAX_TWINS: usize = 10;
    let place = |entry: &Entry| {
        (
            [&entry.org, &entry.project].map(|space| space.as_ref().map(|space| space.id.clone())),
            entry.role.clone(),
        )
    };
    let has_own_place = place(twin) != place(first) && place(twin) != Default::default();
    let has_two_passwords = first.password_hash.is_some() && twin.password_hash.is_some();
    let fits = first.is_verified()
        && twin.is_verified()
        && !has_two_passwords
        && !has_own_place
        && first.warnings.len() < MAX_TWINS;
    let (Some(ours), Some(theirs), true) = (&mut first.moved, &twin.moved, fits) else {
        return false;
    };
    ours.is_disabled |= theirs.is_disabled;
    let new = theirs.identities.iter().filter(|identity| !ours.identities.contains(identity));
    ours.identities.extend(new.cloned().collect::<Vec<_>>());
    first.password_hash = first.password_hash.take().or(twin.password_hash.clone());
    first.name = first.name.take().or(twin.name.clone());
    twin.warnings.iter().for_each(|warning| first.warn(warning.clone()));
    first.warn(message!("import-other-id", id = twin.external_id.as_deref().unwrap_or_default()));
    true
}
