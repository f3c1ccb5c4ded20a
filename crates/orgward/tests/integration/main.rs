//! Tests against a real server over HTTP. `scripts/test` runs them on SQLite and on PostgreSQL.
//!
//! A test that needs more than Rust is marked `#[ignore = "needs …"]`, and fails if that is missing.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod accounts;
mod addresses;
mod api_reference;
mod approvals;
mod audit;
mod authzen;
mod backups;
mod bad_input;
mod checks;
mod cli;
mod database;
mod events;
mod expiry;
mod faults;
mod gateway;
mod groups;
mod import;
mod invitations;
mod keys;
mod limits;
mod management;
mod members;
mod messages;
mod metrics;
mod model;
mod nested_groups;
mod nodes;
mod oidc;
mod pages;
mod plans;
mod policies_and_secrets;
mod postgres;
mod presets;
mod reference;
mod released;
mod resources;
mod roles;
mod scim;
mod sign_in;
mod spaces;
mod sso;
mod support;
mod sweep;
mod users;
