//! SCIM 2.0 (RFC 7643 and 7644), with which a tenant's identity provider provisions users and
//! groups.

mod api;
mod client;
mod deactivation;
mod discovery;
pub mod fault;
pub mod filter;
mod group_body;
pub mod group_members;
mod groups;
mod links;
mod listing;
mod membership;
pub mod patch;
mod protocol;
pub mod schema;
mod selection;
mod store;
pub mod tokens;
mod users;

use axum::routing::any;

pub(crate) use self::membership::{Provisioned, catch_up, is_record_active, retry};
pub(crate) use self::store::{address_of_member, member_with_email, retry_domain};
use crate::app::App;
use crate::http::Routes;

const PATH: &str = "/scim/v2";

/// A resource as JSON, with the attribute names of its schema.
type Document = serde_json::Map<String, serde_json::Value>;

pub(in crate::features) fn routes(routes: Routes) -> Routes {
    api::routes(routes).with_protocol(PATH, any(protocol::serve))
}

/// The base URL is the same for every tenant, because the token identifies the tenant.
pub fn base_url(app: &App) -> String {
    format!("{}{PATH}", app.settings.public_url)
}
