//! Orgward's server: authorization, the features and their HTTP API. It has no stable Rust API.
//!
//! The public items are those that the web pages may use. Transactions, database connections and
//! the steps that don't authorize the caller are private to this crate.

pub mod access;
pub mod app;
mod background;
pub mod features;
pub mod http;
pub mod json_object;
pub mod operator;
pub mod server;

// The plain types that operations take and return, so that the pages need not depend on the
// platform crate, where the database is.
pub use orgward_platform::{brand, download, error, fields, message, paging, secret};
