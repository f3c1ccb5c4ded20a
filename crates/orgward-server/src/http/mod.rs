//! HTTP: connections, reading requests, writing responses, and the OpenAPI document.

pub mod body;
mod client_address;
mod connections;
mod drain;
mod etag;
mod exchange;
mod extract;
mod openapi;
mod pieces;
mod respond;
mod routes;
mod workers;

pub use self::body::{AnonymousJson, AuthedJson, AuthedLongJson, JsonBody};
pub use self::connections::{allow_all_open_files, serve};
pub use self::etag::{Tagged, tagged};
pub use self::extract::{
    ItemId, Listing, MaybeAuth, NoFilter, OptionalListing, Query, SpaceOrSystem, SplitQuery,
    anonymous_context, secret, single,
};
pub(crate) use self::respond::json_text;
pub use self::respond::{
    AnyOrigin, Created, DONE, Done, Json, NoContent, Saved, WithSecret, rate_headers,
};
pub use self::routes::{Routes, Site, no_route};
pub(crate) use self::workers::on_workers;
