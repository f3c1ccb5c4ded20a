//! The pages: HTML over the same operations as the API.
//!
//! A page only reads. Every change is an action with an address of its own, whose GET shows a form
//! and whose POST runs it. The script shows that form as a dialog, and all works without it.

mod account;
mod admin;
mod audit;
mod entry;
mod kit;
mod project_api;
mod reference;
mod space;
mod webhooks;

use orgward_server::app::App;
use orgward_server::features;
use orgward_server::http::Routes;

fn pages(routes: Routes) -> Routes {
    let areas = [entry::routes, account::routes, space::routes, admin::routes, reference::routes];
    areas.into_iter().fold(routes, |routes, add| add(routes))
}

pub fn routes(routes: Routes, app: &App) -> Routes {
    kit::assets::routes(project_api::routes(pages(routes)), &app.settings)
        .with_fallback(kit::not_found)
}

/// The method and path of every page, for the tests that try them all.
pub fn all() -> Vec<String> {
    pages(features::routes()).pages
}

/// The same for the JSON routes that take the session's cookie.
pub fn all_for_scripts() -> Vec<String> {
    project_api::routes(Routes::default()).pages
}
