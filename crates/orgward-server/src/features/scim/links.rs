//! A group's `members` and a user's `groups`. These lists have no small bound, so they are read
//! only if a request needs them, and are never held as a tree of JSON values.

use std::collections::HashMap;

use orgward_core::ids::parse_uuid;
use orgward_platform::error::{Error, Result};
use orgward_platform::turns;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use serde_json::{Value, json};
use uuid::Uuid;

use super::client::ScimClient;
use super::filter::Predicate;
use super::schema::Kind;
use super::selection::Selection;
use super::store;
use crate::app::App;
use crate::http::json_text;

const LINKS_PER_TURN: usize = 1000;

/// A resource without its links.
pub struct Resource {
    pub id: Uuid,
    pub fields: Value,
}

/// The id of a member, or the id and the name of a group.
struct Link(Uuid, Option<String>);

fn attribute(kind: Kind) -> &'static str {
    if kind == Kind::User { "groups" } else { "members" }
}

impl Link {
    /// A resource that has this link and nothing else.
    fn alone(&self, app: &App) -> Value {
        match self {
            Link(id, Some(name)) => {
                let location = Kind::Group.location(app, *id);
                json!({"groups": {"value": id, "display": name, "$ref": location}})
            }
            Link(id, None) => {
                let location = Kind::User.location(app, *id);
                json!({"members": {"value": id, "type": "User", "$ref": location}})
            }
        }
    }
}

/// Reads the links of a few resources. A group's may be very many, so those are read one group at
/// a time.
struct Links<'a> {
    client: &'a ScimClient,
    of_users: Option<HashMap<Uuid, Vec<Link>>>,
}

impl<'a> Links<'a> {
    async fn of(client: &'a ScimClient, kind: Kind, resources: &[Resource]) -> Result<Links<'a>> {
        if kind == Kind::Group {
            return Ok(Links { client, of_users: None });
        }
        let ids = Vec::from_iter(resources.iter().map(|resource| resource.id));
        let mut of_users = HashMap::<_, Vec<_>>::new();
        for (record, group, name) in store::groups_of(client.readers(), &ids).await? {
            of_users.entry(record).or_default().push(Link(group, Some(name)));
        }
        Ok(Links { client, of_users: Some(of_users) })
    }

    /// May leave out the links whose ids are not in `only`.
    async fn take(&mut self, id: Uuid, only: Option<&[Uuid]>) -> Result<Vec<Link>> {
        if let Some(of_users) = &mut self.of_users {
            return Ok(of_users.remove(&id).unwrap_or_default());
        }
        let members = store::members(self.client.readers(), id, only).await?;
        Ok(members.into_iter().map(|member| Link(member, None)).collect())
    }
}

/// Returns the resources that pass a filter.
///
/// A comparison on a list holds if it holds for any item. So the filter gives the same answer on a
/// list that has only one such item for each comparison.
pub async fn passing(
    client: &ScimClient,
    kind: Kind,
    mut resources: Vec<Resource>,
    filter: &Predicate,
) -> Result<Vec<Resource>> {
    let name = attribute(kind);
    let tests = filter.tests_of(name);
    if tests.is_empty() {
        resources.retain(|resource| filter.passes(&resource.fields));
        return Ok(resources);
    }
    let named: Option<Vec<_>> = tests.iter().map(|test| test.wanted_value(name)).collect();
    let only = named.map(|ids| Vec::from_iter(ids.into_iter().filter_map(parse_uuid)));
    let (mut links, mut passed) = (Links::of(client, kind, &resources).await?, Vec::new());
    for mut resource in resources {
        let (mut open, mut examples) = (tests.clone(), Vec::new());
        for (at, link) in links.take(resource.id, only.as_deref()).await?.iter().enumerate() {
            if at % LINKS_PER_TURN.div_ceil(tests.len()) == 0 {
                turns::take().await;
            }
            let (mut alone, before) = (link.alone(client.app()), open.len());
            open.retain(|test| !test.passes(&alone));
            examples.extend((open.len() < before).then(|| alone[name].take()));
            if open.is_empty() {
                break;
            }
        }
        resource.fields[name] = examples.into();
        if filter.passes(&resource.fields) {
            resource.fields.as_object_mut().and_then(|fields| fields.remove(name));
            passed.push(resource);
        }
    }
    Ok(passed)
}

/// Returns the resources as text, with the selected attributes.
pub async fn shown(
    client: &ScimClient,
    kind: Kind,
    resources: Vec<Resource>,
    selection: &Selection,
) -> Result<Vec<Box<RawValue>>> {
    let (app, name) = (client.app(), attribute(kind));
    let mut links = match selection.shows(name) && !resources.is_empty() {
        true => Some(Links::of(client, kind, &resources).await?),
        false => None,
    };
    let mut texts = Vec::with_capacity(resources.len());
    for Resource { id, fields } in resources {
        let links = match &mut links {
            Some(links) => links.take(id, None).await?,
            None => Vec::new(),
        };
        turns::take().await;
        let list = (!links.is_empty()).then_some((name, Items { app, name, links, selection }));
        let linked = Linked { fields: selection.narrowed(fields), links: HashMap::from_iter(list) };
        texts.push(RawValue::from_string(
            String::from_utf8(json_text(&linked)?).map_err(Error::internal)?,
        )?);
    }
    Ok(texts)
}

#[derive(Serialize)]
struct Linked<'a> {
    #[serde(flatten)]
    fields: Value,
    #[serde(flatten)]
    links: HashMap<&'static str, Items<'a>>,
}

struct Items<'a> {
    app: &'a App,
    name: &'static str,
    links: Vec<Link>,
    selection: &'a Selection,
}

impl Serialize for Items<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let item = |link: &Link| self.selection.narrowed(link.alone(self.app))[self.name].take();
        serializer.collect_seq(self.links.iter().map(item))
    }
}
