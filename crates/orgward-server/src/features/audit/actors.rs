//! Resolves the filters `actor` and `q` to the actors whose entries they ask for.

use std::collections::BTreeSet;

use orgward_core::ids::{ChainId, parse_uuid};
use orgward_platform::audit::Appearance;
use orgward_platform::db::{Select, params};
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::{normal_address, search_form, search_text_of_user};
use orgward_platform::message;
use uuid::Uuid;

use crate::access::AuthContext;

const MAX_MATCHES: usize = 100;
/// An address and a name are never this long.
const MAX_SEARCH_CHARS: usize = 1000;

/// `None` if neither filter is set.
pub(super) async fn matching(
    auth: &AuthContext,
    chain: ChainId,
    actor: Option<&str>,
    q: Option<&str>,
) -> Result<Option<Vec<Uuid>>> {
    let mut ids = match actor {
        Some(name) => Some(named(auth, chain, name).await?),
        None => None,
    };
    if let Some(text) = q.map(str::trim).filter(|text| !text.is_empty()) {
        let found = search(auth, chain, text).await?;
        ids = Some(ids.map_or_else(|| found.clone(), |named| &named & &found));
    }
    if ids.as_ref().is_some_and(|ids| ids.len() > MAX_MATCHES) {
        let field = if q.is_some() { "q" } else { "actor" };
        return Err(Error::invalid(field, message!("too-many-actors", most = MAX_MATCHES)));
    }
    Ok(ids.map(Vec::from_iter))
}

/// Whoever has this id or address now. If nobody does, those whom the log shows with the address.
async fn named(auth: &AuthContext, chain: ChainId, name: &str) -> Result<BTreeSet<Uuid>> {
    Ok(match present(auth, name).await? {
        None if name.contains('@') => in_log(auth, chain, name).await?.with_address,
        id => id.into_iter().collect(),
    })
}

async fn present(auth: &AuthContext, name: &str) -> Result<Option<Uuid>> {
    Ok(auth.user_named(name).await?.map(|user| user.id.0).or(parse_uuid(name)))
}

/// A whole id or address finds only those who have or had it. Other text is a part of a name or an
/// address.
async fn search(auth: &AuthContext, chain: ChainId, text: &str) -> Result<BTreeSet<Uuid>> {
    let (present, Found { mut with_address, mut containing, all }) =
        (present(auth, text).await?, in_log(auth, chain, text).await?);
    if let Some(id) = parse_uuid(text) {
        return Ok(present.into_iter().chain([id]).collect());
    }
    // An external id may well be a part of someone else's name.
    let whole = if text.contains('@') { &mut with_address } else { &mut containing };
    whole.extend(present.filter(|id| all.contains(id)));
    if !with_address.is_empty() {
        return Ok(with_address);
    }
    let members = members_containing(auth, chain, text).await?;
    containing.extend(members.into_iter().filter(|id| all.contains(id)));
    Ok(containing)
}

#[derive(Default)]
struct Found {
    with_address: BTreeSet<Uuid>,
    containing: BTreeSet<Uuid>,
    all: BTreeSet<Uuid>,
}

async fn in_log(auth: &AuthContext, chain: ChainId, text: &str) -> Result<Found> {
    let text: String = text.chars().take(MAX_SEARCH_CHARS).collect();
    let (address, part, mut found) = (normal_address(&text), search_form(&text), Found::default());
    let visit = |Appearance { id, email, name }| {
        let email = email.unwrap_or_default();
        found.all.insert(id);
        found.with_address.extend((normal_address(&email) == address).then_some(id));
        let contains = search_text_of_user(&email, name.as_deref()).contains(&part);
        found.containing.extend(contains.then_some(id));
    };
    auth.app().audit_actors.visit(auth.readers(), &auth.app().keyring, chain, visit).await?;
    Ok(found)
}

/// Searches present names, which no entry may show yet. A tenant has no claim to know those of
/// former members.
async fn members_containing(auth: &AuthContext, chain: ChainId, text: &str) -> Result<Vec<Uuid>> {
    let tenant = (chain != ChainId::SYSTEM).then_some(chain);
    let select = Select::new("SELECT id FROM users", params![])
        .filter_by("id IN (SELECT user_id FROM memberships WHERE space_id = ?)", tenant)
        .containing("search_text", Some(text));
    select.fetch(auth.readers(), "id", u32::MAX).await
}
