//! Cursor pagination of lists.

use std::str::FromStr;

use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

use super::error::{Error, Result};
use crate::message;

/// Which page a caller wants.
#[derive(Clone, Debug, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// The most items to return in one page.
    #[param(required = false, default = 50, minimum = 1, maximum = 500)]
    pub limit: u16,
    /// The `next_cursor` of the previous page.
    pub cursor: Option<String>,
}

impl Paging {
    pub const DEFAULT_LIMIT: u16 = 50;
    pub const MAX_LIMIT: u16 = 500;

    /// The position after which the page starts.
    pub fn after<T: FromStr>(&self) -> Result<Option<T>> {
        let invalid = |_| Error::invalid("cursor", message!("cursor-unknown"));
        self.cursor.as_deref().map(str::parse).transpose().map_err(invalid)
    }
}

impl Default for Paging {
    fn default() -> Paging {
        Paging { limit: Paging::DEFAULT_LIMIT, cursor: None }
    }
}

#[derive(Debug, Serialize, ToSchema)]
pub struct List<T> {
    #[schema(example = "list")]
    object: &'static str,
    pub data: Vec<T>,
    has_more: bool,
    /// Pass this value as `cursor` to get the next page.
    #[schema(required = true)]
    pub next_cursor: Option<String>,
}

impl<T> List<T> {
    /// Builds a page from the items after the cursor. Pass one more item than the limit, if there
    /// is one, to show that another page follows.
    pub fn new<P: ToString>(mut data: Vec<T>, paging: &Paging, position: impl Fn(&T) -> P) -> Self {
        let has_more = data.len() > usize::from(paging.limit);
        data.truncate(usize::from(paging.limit));
        let next_cursor = data.last().filter(|_| has_more).map(|last| position(last).to_string());
        List { object: "list", data, has_more, next_cursor }
    }

    /// Builds a page that may be short and still have another after it.
    pub fn continued_at(data: Vec<T>, next: Option<impl ToString>) -> List<T> {
        let next_cursor = next.map(|position| position.to_string());
        List { object: "list", data, has_more: next_cursor.is_some(), next_cursor }
    }

    pub fn whole(data: Vec<T>) -> List<T> {
        List { object: "list", data, has_more: false, next_cursor: None }
    }

    /// Builds a page from a short list that was read in full. Without `paging`, returns every item.
    pub fn page_from_all(all: Vec<T>, paging: Option<Paging>) -> Result<List<T>> {
        let Some(paging) = paging else { return Ok(List::whole(all)) };
        let rest = (1_usize..).zip(all).skip(paging.after()?.unwrap_or(0));
        Ok(List::new(rest.collect(), &paging, |(position, _)| *position).map(|(_, item)| item))
    }

    pub fn empty() -> List<T> {
        List::whole(Vec::new())
    }

    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> List<U> {
        let List { object, data, has_more, next_cursor } = self;
        List { object, data: data.into_iter().map(convert).collect(), has_more, next_cursor }
    }
}
