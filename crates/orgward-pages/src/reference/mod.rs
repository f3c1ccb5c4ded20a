//! `/docs`: the API reference, rendered from the OpenAPI document.

mod examples;
mod schema;

use std::sync::{Arc, OnceLock};

use axum::response::{Html, IntoResponse};
use orgward_server::http::Routes;
use serde_json::Value;

use self::examples::{ASSUMPTIONS, Examples};
use self::schema::Schemas;
use super::components::prelude::*;

/// The tags that come first, in the order in which a newcomer needs them.
const FIRST_TAGS: [&str; 7] =
    ["Checks", "Keys", "Users", "Spaces", "Members", "Invitations", "Accounts"];

pub fn routes(routes: Routes) -> Routes {
    let (published, rendered) = (routes.published.clone(), Arc::new(OnceLock::new()));
    routes.page("/docs", move |browser: Browser| {
        let render = || reference(&browser, &json!(published.0.get())).into_string();
        std::future::ready(Ok(View::Raw(
            Html(rendered.get_or_init(render).clone()).into_response(),
        )))
    })
}

struct Operation<'a> {
    method: &'a str,
    path: String,
    about: &'a Value,
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// A route that is the same for organizations and projects is listed once, with `{space}`.
fn operations(document: &Value) -> Vec<Operation<'_>> {
    const ORG: &str = "/v1/orgs/{org}";
    const PROJECT: &str = "/v1/projects/{project}";
    let (paths, mut all) = (&document["paths"], Vec::new());
    for (path, methods) in paths.as_object().into_iter().flatten() {
        for (method, about) in methods.as_object().into_iter().flatten() {
            let has_twin = |own, other| {
                path.starts_with(own)
                    && paths[path.replace(own, other)][method]["summary"] == about["summary"]
            };
            if has_twin(ORG, PROJECT) {
                all.push(Operation { method, path: path.replace(ORG, "/v1/{space}"), about });
            } else if !has_twin(PROJECT, ORG) {
                all.push(Operation { method, path: path.clone(), about });
            }
        }
    }
    let rank = |method| {
        ["get", "post", "put", "patch"].iter().position(|known| *known == method).unwrap_or(4)
    };
    all.sort_by_key(|operation| (operation.path.clone(), rank(operation.method)));
    all
}

fn reference(browser: &Browser, document: &Value) -> Markup {
    let (operations, url) = (operations(document), &browser.app().settings.public_url);
    let mut tags: Vec<_> =
        operations.iter().map(|operation| text(&operation.about["tags"][0])).collect();
    tags.sort_by_key(|tag| {
        (FIRST_TAGS.iter().position(|first| first == tag).unwrap_or(FIRST_TAGS.len()), *tag)
    });
    tags.dedup();
    let (schemas, examples) = (Schemas(document), Examples::new(url, browser.model()));
    browser.document("API reference", "framed", html! {
        header.top { (browser.brand()) span.crumb { "API reference" } a.button.small.user href="/openapi.json" { "openapi.json" } }
        div.shell {
            nav.side aria-label="Sections" { a href="#main" { "Basics" } @for tag in &tags { a href={ "#" (slug::slugify(tag)) } { (tag) } } }
            main #main {
                div.heading { div { h1 { "API reference" } p { "Orgward " (env!("CARGO_PKG_VERSION")) ". Open a route for its fields and an example." } } }
                (basics(url))
                @for tag in &tags {
                    section.part id=(slug::slugify(tag)) {
                        div.part-heading { h2 { (tag) } }
                        div.folds { @for operation in operations.iter().filter(|operation| operation.about["tags"][0] == *tag) { (route(&schemas, &examples, operation)) } }
                    }
                }
            }
        }
    })
}

fn basics(url: &str) -> Markup {
    let facts = [
        (
            "Your backend",
            "`Authorization: Bearer <system key>`. `orgward system-key create` prints such a key, and the examples call it `$KEY`. Add `Orgward-Acting-User: <user>` to act with that user's permissions.",
        ),
        ("A user", "`Authorization: Bearer <access token>`, from signing in."),
        ("An API key", "`Authorization: Bearer <key>`, or `X-API-Key: <key>`."),
        (
            "Names",
            "`{space}` is `orgs/{id}` or `projects/{id}`. Name a space or a user by UUID or external id. You can also name a user by email.",
        ),
        (
            "Lists",
            "Items are in `data`. While `has_more` is true, send `next_cursor` as `?cursor=`.",
        ),
        (
            "Errors",
            "`application/problem+json`, with a stable `code` and a `detail` that says what to do next.",
        ),
        ("Examples", ASSUMPTIONS),
    ];
    rows(
        html! { (fact("Address", html! { code { (url) } })) @for (name, about) in facts { (fact(name, format::with_code(about))) } },
    )
}

fn route(
    schemas: &Schemas,
    examples: &Examples,
    Operation { method, path, about }: &Operation,
) -> Markup {
    let query = about["parameters"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|parameter| parameter["in"] == "query");
    let query: Vec<_> = query
        .map(|field| {
            schemas.field(
                text(&field["name"]),
                &field["schema"],
                field["required"] == true,
                text(&field["description"]),
                0,
            )
        })
        .collect();
    let body = &about["requestBody"]["content"]["application/json"]["schema"];
    let answers = about["responses"]
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(status, _)| *status != "default");
    let curl = examples.command(&method.to_uppercase(), path, about.get("security").is_some());
    html! {
        details.route id=(text(&about["operationId"])) {
            summary { span.method.(method) { (method.to_uppercase()) } code.bare { (path) } (muted(text(&about["summary"]))) }
            div.particulars {
                @if let Some(description) = about["description"].as_str() { p { (format::with_code(description)) } }
                @if !query.is_empty() { h3 { "Query" } ul.fields { @for field in query { (field) } } }
                @if !body.is_null() { h3 { "Body" } (schemas.fields(body, true, 0)) }
                @for (status, answer) in answers {
                    h3 { (status) " " (muted(format::with_code(text(&answer["description"])))) }
                    (schemas.fields(&answer["content"]["application/json"]["schema"], false, 0))
                }
                (code_block(&curl))
            }
        }
    }
}
