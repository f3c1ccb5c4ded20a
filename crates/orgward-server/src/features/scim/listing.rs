//! Reading resources: filters, paging, and the choice of attributes.

use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use scim_v2::filter::PatchPath;
use scim_v2::schema_urns::LIST_RESPONSE;
use serde_json::{Value, json};
use uuid::Uuid;

use super::client::ScimClient;
use super::fault::Fault;
use super::filter::{self, Predicate};
use super::schema::{Attribute, Kind, field};
use super::store::{self, Wanted};
use super::{Document, groups, users};

pub const MAX_COUNT: usize = 500;
const DEFAULT_COUNT: usize = 100;

/// The parameters of a query string, or of the body of a `.search` request.
pub struct Query(Document);

impl Query {
    pub fn from_url(query: &str) -> Query {
        Query(
            form_urlencoded::parse(query.as_bytes())
                .map(|(name, value)| (name.into(), value.into()))
                .collect(),
        )
    }

    pub fn from_body(body: &Document) -> Query {
        Query(body.clone())
    }

    pub fn has_filter(&self) -> bool {
        self.0.contains_key("filter")
    }

    pub fn selects(&self) -> bool {
        !self.names("attributes").is_empty()
    }

    fn names(&self, parameter: &str) -> Vec<&str> {
        let given = field(&self.0, parameter).map_or(&[][..], |given| {
            given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice)
        });
        given
            .iter()
            .filter_map(Value::as_str)
            .flat_map(|names| names.split(','))
            .map(str::trim)
            .filter(|name| !name.is_empty())
            .collect()
    }

    /// Reads a numeric parameter. A negative number counts as zero.
    fn number(&self, parameter: &str) -> Result<Option<usize>> {
        let Some(given) = field(&self.0, parameter).filter(|given| !given.is_null()) else {
            return Ok(None);
        };
        let number = given
            .as_i64()
            .or_else(|| given.as_str()?.parse().ok())
            .ok_or_else(|| Error::invalid(parameter, message!("not-a-whole-number")))?;
        Ok(Some(number.clamp(0, u32::MAX.into()) as usize))
    }

    fn paths(&self, kind: Kind, parameter: &str) -> Vec<Vec<&'static Attribute>> {
        let resolve = |name: &str| {
            if let Ok(PatchPath::Attr(path)) = name.parse() {
                kind.root().resolve(&path)
            } else {
                None
            }
        };
        self.names(parameter).into_iter().filter_map(resolve).collect()
    }

    fn shows_members(&self) -> bool {
        let names_them = |parameter| {
            self.paths(Kind::Group, parameter).into_iter().find(|path| path[0].name == "members")
        };
        if self.selects() {
            names_them("attributes").is_some()
        } else {
            names_them("excludedAttributes").is_none_or(|path| path.len() > 1)
        }
    }

    fn narrowed(&self, kind: Kind, mut resource: Value) -> Value {
        let always = ["id", "schemas"].map(|name| (name, resource[name].clone()));
        let paths =
            self.paths(kind, if self.selects() { "attributes" } else { "excludedAttributes" });
        narrow(&mut resource, &paths.iter().map(Vec::as_slice).collect::<Vec<_>>(), self.selects());
        always.into_iter().for_each(|(name, value)| resource[name] = value);
        resource
    }
}

/// Keeps only the attributes at `paths` if `keeps_named` is true, and otherwise removes them.
fn narrow(value: &mut Value, paths: &[&[&Attribute]], keeps_named: bool) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| narrow(item, paths, keeps_named)),
        Value::Object(fields) => fields.retain(|name, value| {
            let below: Vec<_> = paths
                .iter()
                .filter_map(|path| path.split_first())
                .filter(|(first, _)| first.name == *name)
                .map(|(_, rest)| rest)
                .collect();
            if below.is_empty() || below.iter().any(|rest| rest.is_empty()) {
                return below.is_empty() != keeps_named;
            }
            narrow(value, &below, keeps_named);
            true
        }),
        _ => {}
    }
}

pub fn page(total: usize, start: usize, resources: Vec<Value>) -> Value {
    json!({"schemas": [LIST_RESPONSE], "totalResults": total, "startIndex": start, "itemsPerPage": resources.len(), "Resources": resources})
}

async fn read(
    client: &ScimClient,
    kind: Kind,
    wanted: Wanted<'_>,
    with_members: bool,
) -> Result<Vec<(Uuid, Document)>> {
    match kind {
        Kind::User => users::read(client, wanted).await,
        Kind::Group => groups::read(client, wanted, with_members).await,
    }
}

pub async fn get(client: &ScimClient, kind: Kind, id: Uuid, query: &Query) -> Result<Value> {
    let (_, resource) = read(client, kind, Wanted::one(id), query.shows_members())
        .await?
        .pop()
        .ok_or_else(|| Error::not_found(kind.name()))?;
    Ok(query.narrowed(kind, resource.into()))
}

/// Lists resources one kind after another, and oldest first within a kind.
pub async fn list(client: &ScimClient, kinds: &[Kind], query: &Query) -> Result<Value, Fault> {
    let (start, count) = (
        query.number("startIndex")?.unwrap_or(1).max(1),
        query.number("count")?.unwrap_or(DEFAULT_COUNT).min(MAX_COUNT),
    );
    let invalid = |problem| Fault::bad("invalidFilter", problem);
    let filter = field(&query.0, "filter")
        .and_then(Value::as_str)
        .map(filter::parse)
        .transpose()
        .map_err(invalid)?;
    let (mut total, mut resources) = (0, Vec::new());
    for &kind in kinds {
        let window = ((start - 1).saturating_sub(total), count - resources.len());
        let (found, shown) = match filter.as_ref().map(|filter| Predicate::of(kind.root(), filter))
        {
            None => all(client, kind, window, query).await?,
            Some(Ok(test)) => passing(client, kind, &test, window, query).await?,
            Some(Err(_)) if kinds.len() > 1 => continue,
            Some(Err(problem)) => return Err(invalid(problem)),
        };
        total += found;
        resources.extend(shown.into_iter().map(|resource| query.narrowed(kind, resource)));
    }
    Ok(page(total, start, resources))
}

/// Returns the total number of resources, and the requested page of them.
async fn all(
    client: &ScimClient,
    kind: Kind,
    (skip, take): (usize, usize),
    query: &Query,
) -> Result<(usize, Vec<Value>)> {
    let (total, after) = store::position(client.readers(), client.tenant, kind, skip).await?;
    let shown = if skip < total {
        read(
            client,
            kind,
            Wanted { test: None, id: None, after, limit: take },
            query.shows_members(),
        )
        .await?
    } else {
        Vec::new()
    };
    Ok((total, shown.into_iter().map(|(_, resource)| resource.into()).collect()))
}

async fn passing(
    client: &ScimClient,
    kind: Kind,
    test: &Predicate,
    (skip, take): (usize, usize),
    query: &Query,
) -> Result<(usize, Vec<Value>)> {
    let (mut total, mut shown, mut after) = (0, Vec::new(), Uuid::nil());
    loop {
        let batch = read(
            client,
            kind,
            Wanted { test: Some(test), id: None, after, limit: MAX_COUNT },
            test.reads("members") || query.shows_members(),
        )
        .await?;
        let is_last = batch.len() < MAX_COUNT;
        for (id, resource) in batch {
            let resource = Value::Object(resource);
            after = id;
            if test.passes(&resource) {
                total += 1;
                shown.extend((total > skip && shown.len() < take).then_some(resource));
            }
        }
        if is_last {
            return Ok((total, shown));
        }
    }
}
