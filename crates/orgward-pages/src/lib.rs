//! The web pages. They render HTML, and call the same operations as the API.
//!
//! A page only reads. Every change is an action with its own URL: a GET shows the action's form,
//! and a POST runs the action. `pages.js` shows the form as a dialog, but everything also works
//! without JavaScript.
//!
//! # What a page can call
//!
//! A page calls operations. An operation that reads takes a proof of the permission it needs:
//!
//! ```
//! use orgward_server::access::{AuthContext, Granted, requirement::KeysRead};
//! use orgward_server::features::keys;
//!
//! async fn page(auth: &AuthContext, by: Granted<KeysRead>) {
//!     _ = keys::get(auth, by, "id").await;
//! }
//! ```
//!
//! The proof of a different permission doesn't compile:
//!
//! ```compile_fail,E0308
//! # use orgward_server::access::{AuthContext, Granted, requirement::MembersRead};
//! # use orgward_server::features::keys;
//! async fn page(auth: &AuthContext, by: Granted<MembersRead>) {
//!     _ = keys::get(auth, by, "id").await;
//! }
//! ```
//!
//! A page can't make up a proof:
//!
//! ```compile_fail,E0451
//! # use orgward_server::access::{Granted, requirement::KeysRead};
//! fn forge() -> Granted<KeysRead> {
//!     Granted { access: todo!(), requirement: std::marker::PhantomData }
//! }
//! ```
//!
//! It can't make up the response of an identity provider either:
//!
//! ```compile_fail,E0423
//! # use orgward_server::features::{sealed::Authentic, sso::flow::ProviderResponse};
//! fn forge(response: ProviderResponse) -> Authentic<ProviderResponse> {
//!     Authentic(response)
//! }
//! ```
//!
//! A function that takes no proof is private to the server crate, whether it reads or writes:
//!
//! ```compile_fail,E0603
//! use orgward_server::features::users::find;
//! ```
//!
//! ```compile_fail,E0603
//! use orgward_server::features::members::join;
//! ```
//!
//! Connections, transactions and the command line's operator rights are private too:
//!
//! ```compile_fail,E0624
//! fn page(auth: &orgward_server::access::AuthContext) {
//!     auth.readers();
//! }
//! ```
//!
//! ```compile_fail,E0616
//! fn page(app: &orgward_server::app::App) {
//!     _ = &app.db;
//! }
//! ```
//!
//! ```compile_fail,E0603
//! use orgward_server::access::Tx;
//! ```
//!
//! ```compile_fail,E0624
//! let _ = orgward_server::access::AuthContext::operator;
//! ```
//!
//! A page can't open the database itself either, since this crate doesn't depend on the platform:
//!
//! ```compile_fail,E0433
//! use orgward_platform::db::Database;
//! ```

mod account;
mod admin;
mod audit;
mod auth;
mod components;
mod project_api;
mod reference;
mod space;
mod webhooks;

use orgward_server::app::App;
use orgward_server::features;
use orgward_server::http::Routes;

fn pages(routes: Routes) -> Routes {
    let areas = [auth::routes, account::routes, space::routes, admin::routes, reference::routes];
    areas.into_iter().fold(routes, |routes, add| add(routes))
}

pub fn routes(routes: Routes, app: &App) -> Routes {
    components::assets::routes(project_api::routes(pages(routes)), &app.settings)
        .with_fallback(components::not_found)
}

/// The method and path of every page, for the tests that try them all.
pub fn all() -> Vec<String> {
    pages(features::routes()).pages
}

/// The method and path of every JSON route that authenticates by the session cookie.
pub fn all_for_scripts() -> Vec<String> {
    project_api::routes(Routes::default()).pages
}
