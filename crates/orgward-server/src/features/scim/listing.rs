//! Reading resources: their filters and their paging.

use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use scim_v2::schema_urns::LIST_RESPONSE;
use serde::Serialize;
use serde_json::Value;
use serde_json::value::RawValue;
use uuid::Uuid;

use super::client::ScimClient;
use super::fault::Fault;
use super::filter::{self, Predicate};
use super::links::{self, Resource};
use super::schema::{Kind, field};
use super::selection::Selection;
use super::store::{self, Wanted};
use super::{Document, groups, users};

pub const MAX_COUNT: usize = 500;
const DEFAULT_COUNT: usize = 100;
/// A record can take ten times its size once it is parsed, so only a few are parsed at a time.
const RESOURCES_PER_QUERY: usize = 50;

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
        self.names("attributes").next().is_some()
    }

    fn names(&self, parameter: &str) -> impl Iterator<Item = &str> {
        let given = field(&self.0, parameter).map_or(&[][..], |given| {
            given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice)
        });
        given
            .iter()
            .filter_map(Value::as_str)
            .flat_map(|names| names.split(','))
            .map(str::trim)
            .filter(|name| !name.is_empty())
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

    fn selection(&self, kind: Kind) -> Selection {
        let parameter = if self.selects() { "attributes" } else { "excludedAttributes" };
        Selection::of(kind, self.names(parameter), self.selects())
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Page<T> {
    schemas: [&'static str; 1],
    total_results: usize,
    start_index: usize,
    items_per_page: usize,
    #[serde(rename = "Resources")]
    resources: Vec<T>,
}

pub fn page<T>(total_results: usize, start_index: usize, resources: Vec<T>) -> Page<T> {
    let (schemas, items_per_page) = ([LIST_RESPONSE], resources.len());
    Page { schemas, total_results, start_index, items_per_page, resources }
}

type Text = Box<RawValue>;

async fn read(client: &ScimClient, kind: Kind, wanted: Wanted<'_>) -> Result<Vec<Resource>> {
    match kind {
        Kind::User => users::read(client, wanted).await,
        Kind::Group => groups::read(client, wanted).await,
    }
}

pub async fn get(client: &ScimClient, kind: Kind, id: Uuid, query: &Query) -> Result<Text> {
    let found = read(client, kind, Wanted::one(id)).await?;
    let mut shown = links::shown(client, kind, found, &query.selection(kind)).await?;
    shown.pop().ok_or_else(|| Error::not_found(kind.name()))
}

/// Lists resources one kind after another, and oldest first within a kind.
pub async fn list(client: &ScimClient, kinds: &[Kind], query: &Query) -> Result<Page<Text>, Fault> {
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
        let selection = &query.selection(kind);
        let (found, shown) = match filter.as_ref().map(|filter| Predicate::of(kind.root(), filter))
        {
            None => all(client, kind, window, selection).await?,
            Some(Ok(test)) => passing(client, kind, &test, window, selection).await?,
            Some(Err(_)) if kinds.len() > 1 => continue,
            Some(Err(problem)) => return Err(invalid(problem)),
        };
        total += found;
        resources.extend(shown);
    }
    Ok(page(total, start, resources))
}

/// Returns the total number of resources, and the requested page of them.
async fn all(
    client: &ScimClient,
    kind: Kind,
    (skip, take): (usize, usize),
    selection: &Selection,
) -> Result<(usize, Vec<Text>)> {
    let (total, mut after) = store::position(client.readers(), client.tenant, kind, skip).await?;
    let (wanted, mut shown) = (take.min(total.saturating_sub(skip)), Vec::new());
    while shown.len() < wanted {
        let limit = RESOURCES_PER_QUERY.min(wanted - shown.len());
        let batch = read(client, kind, Wanted { test: None, id: None, after, limit }).await?;
        let Some(last) = batch.last() else { break };
        after = last.id;
        shown.extend(links::shown(client, kind, batch, selection).await?);
    }
    Ok((total, shown))
}

async fn passing(
    client: &ScimClient,
    kind: Kind,
    test: &Predicate,
    (skip, take): (usize, usize),
    selection: &Selection,
) -> Result<(usize, Vec<Text>)> {
    let (mut total, mut shown, mut next) = (0, Vec::new(), Some(Uuid::nil()));
    while let Some(after) = next {
        let wanted = Wanted { test: Some(test), id: None, after, limit: RESOURCES_PER_QUERY };
        let batch = read(client, kind, wanted).await?;
        next = batch.get(RESOURCES_PER_QUERY - 1).map(|last| last.id);
        let passed = links::passing(client, kind, batch, test).await?;
        let skipped = skip.saturating_sub(total);
        total += passed.len();
        let on_page = passed.into_iter().skip(skipped).take(take - shown.len()).collect();
        shown.extend(links::shown(client, kind, on_page, selection).await?);
    }
    Ok((total, shown))
}
