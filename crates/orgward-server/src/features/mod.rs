//! The product's features, with a folder for each: operations in `mod.rs`, queries in `store.rs`
//! and JSON routes in `api.rs`.
//!
//! An operation is public, and takes the caller's [`AuthContext`](crate::access::AuthContext). A
//! read also takes a proof of permission, such as [`Granted`](crate::access::Granted). A change
//! enters the write path itself, and owns its audit action and audit target.
//!
//! A `pub(crate)` function is a step inside an operation that has already been authorized.

pub mod accounts;
pub mod approvals;
pub mod audit;
mod authzen;
pub mod checks;
pub mod delegations;
pub(crate) mod expiry;
pub(crate) mod gateway;
pub mod groups;
mod health;
pub mod import;
pub mod invitations;
pub mod invite_links;
pub mod keys;
pub mod log_streams;
pub mod mail;
pub mod management;
pub mod members;
mod metrics;
pub mod model;
pub mod oidc;
pub mod passkeys;
pub mod plans;
pub mod policies;
pub mod resources;
pub mod roles;
pub mod scim;
pub mod sealed;
pub mod secrets;
pub mod sessions;
pub mod sign_in;
pub mod social;
pub mod spaces;
pub mod sso;
pub mod submissions;
pub mod system_keys;
pub mod users;
pub mod webhooks;

use crate::http::Routes;

pub fn routes() -> Routes {
    let features = [
        health::routes,
        metrics::routes,
        users::api::routes,
        accounts::api::routes,
        sessions::api::routes,
        passkeys::api::routes,
        sign_in::api::routes,
        social::api::routes,
        oidc::routes,
        system_keys::api::routes,
        spaces::api::routes,
        members::api::routes,
        invitations::api::routes,
        invite_links::api::routes,
        groups::api::routes,
        import::api::routes,
        roles::api::routes,
        resources::api::routes,
        resources::grants::api::routes,
        sso::domains::api::routes,
        sso::api::routes,
        scim::routes,
        mail::api::routes,
        keys::api::routes,
        checks::api::routes,
        gateway::api::routes,
        plans::api::routes,
        delegations::api::routes,
        approvals::api::routes,
        secrets::api::routes,
        policies::api::routes,
        management::routes,
        authzen::routes,
        audit::api::routes,
        webhooks::api::routes,
        log_streams::api::routes,
    ];
    features.into_iter().fold(Routes::default(), |routes, add| add(routes))
}
