//! Puts the client's calls on resources behind HTTP, for `clients/tests`. The probes for Python and
//! TypeScript in `clients/tests/probes` have the same routes.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use std::collections::HashMap;
use std::env;
use std::net::SocketAddr;

use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::ErrorResponse;
use axum::routing::{get, post};
use axum::{Extension, Json, Router};
use futures_util::TryStreamExt;
use orgward_client::checks::{Check, Decision, KeyCheck};
use orgward_client::filter::{Columns, Dialect, Filter, FilterQuestion};
use orgward_client::resources::{NewGrant, Operation, ResourceFields, ResourceQuery};
use orgward_client::{Caller, Error, Guard, Level, Orgward, Target};
use serde_json::{Value, json};

#[tokio::main]
async fn main() {
    let setting = |name| env::var(name).unwrap();
    let orgward = Orgward::new(&setting("ORGWARD_URL"), &setting("ORGWARD_KEY")).unwrap();
    let guard = Guard::new(orgward.clone()).with_user(|request| header(request, "x-user"));
    let public = guard.project("docs:read").resource(find).anonymous();
    let app = Router::new()
        .route("/orgs/{org}/read", get(who).route_layer(guard.org("docs:read").resource(find)))
        .route("/projects/{project}/public", get(who).route_layer(public))
        .route(
            "/projects/{project}/read",
            get(who).route_layer(guard.project("docs:read").resource(find)),
        )
        .route(
            "/projects/{project}/purge",
            get(who).route_layer(guard.project("data:delete").resource(find)),
        )
        .route("/call/{method}", post(call))
        .layer(DefaultBodyLimit::disable())
        .with_state(orgward);
    let port = setting("PORT").parse().unwrap();
    let listener = tokio::net::TcpListener::bind(("127.0.0.1", port)).await.unwrap();
    axum::serve(listener, app.into_make_service_with_connect_info::<SocketAddr>()).await.unwrap();
}

fn header(request: &Parts, name: &str) -> Option<String> {
    Some(request.headers.get(name)?.to_str().ok()?.to_owned())
}

fn find(
    request: &Parts,
    _: HashMap<String, String>,
) -> impl Future<Output = Result<Option<Target>, ErrorResponse>> + use<> {
    let row = header(request, "x-row");
    async move {
        let Some(row) = row else { return Ok(None) };
        let row: Value = serde_json::from_str(&row).unwrap_or_default();
        let resource = row["resource"].as_str().ok_or(StatusCode::INTERNAL_SERVER_ERROR)?;
        let target = set(Target::new(resource), &row["parent"], Target::parent);
        Ok(Some(set(target, &row["owner"], Target::owner)))
    }
}

async fn who(
    caller: Option<Extension<Caller>>,
    decision: Option<Extension<Decision>>,
) -> Json<Value> {
    let caller = caller.and_then(|Extension(caller)| match caller {
        Caller::User { user, .. } => Some(user),
        Caller::Key(key) => key.key_id,
    });
    Json(json!({"caller": caller, "granted_on": decision.and_then(|found| found.0.granted_on)}))
}

async fn call(
    State(orgward): State<Orgward>,
    Path(method): Path<String>,
    Json(args): Json<Value>,
) -> Json<Value> {
    Json(match run(&orgward, &method, &args).await {
        Ok(value) => json!({"value": value}),
        Err(Error::Problem { problem, .. }) => json!({"error": problem.code}),
        Err(Error::Invalid(_)) => json!({"error": "argument"}),
        Err(_) => json!({"error": "unavailable"}),
    })
}

async fn run(orgward: &Orgward, method: &str, args: &Value) -> Result<Value, Error> {
    let text = |name: &str| args[name].as_str().unwrap_or_default();
    let (level, space) = match args["org"].as_str() {
        Some(org) => (Level::Org, org),
        None => (Level::Project, text("project")),
    };
    let resources =
        set(orgward.resources(level, space), &args["as"], |all, by| all.acting_user(by));
    let (resource, is_anonymous) = (text("resource"), args["anonymous"] == true);
    Ok(match method {
        "get" => json!(resources.get(resource).await?),
        "put" => json!(resources.put(resource, &fields(&args["fields"])).await?),
        "delete" => json!(resources.delete(resource).await?),
        "grant" => json!(resources.grant(resource, &grant(&args["grant"])).await?),
        "revoke" => json!(resources.revoke(resource, text("subject"), text("role")).await?),
        "grants" => json!(resources.grants(resource)?.try_collect::<Vec<_>>().await?),
        "batch" => {
            let operations = args["operations"].as_array().unwrap().iter().map(operation);
            json!(resources.batch(&Vec::from_iter(operations)).await?)
        }
        "each" => {
            let asked = &args["query"];
            let query = set(ResourceQuery::new(), &asked["type"], ResourceQuery::of_type);
            let query = set(query, &asked["parent"], ResourceQuery::parent);
            let query = set(query, &asked["permission"], ResourceQuery::permission);
            let query = set(query, &asked["user"], ResourceQuery::user);
            json!(resources.each(&query)?.try_collect::<Vec<_>>().await?)
        }
        "check" => {
            let check = Check::permission(text("permission")).space(level, space);
            let check = set(check.resource(resource), &args["parent"], Check::parent);
            let check = if is_anonymous { check.anonymous() } else { check.user(text("user")) };
            let Decision { reason, via, granted_on, .. } = orgward.decide(&check).await?;
            let via = via.map(|via| format!("{via:?}"));
            json!({"reason": format!("{reason:?}"), "via": via, "granted_on": granted_on})
        }
        "verify" => {
            let check = KeyCheck::new(text("key")).permission(text("permission"));
            let check = set(check.resource(resource), &args["parent"], KeyCheck::parent);
            json!(orgward.verify(&check.space(level, space)).await?)
        }
        "filter" => {
            let question = FilterQuestion::new(text("permission"), text("type"));
            let question = set(question.space(level, space), &args["user"], FilterQuestion::user);
            let question = set(question, &args["token"], FilterQuestion::token);
            let question = set(question, &args["key"], FilterQuestion::key);
            let question = if is_anonymous { question.anonymous() } else { question };
            json!(orgward.filter(&question).await?)
        }
        "allows" => {
            let filter: Filter = serde_json::from_value(args["filter"].clone()).unwrap();
            let allows = |row: &Value| {
                let parent = row[1].as_str().and_then(|parent| parent.split_once(':'));
                filter.allows(row[0].as_str().unwrap(), parent, row[2] == true)
            };
            Value::from_iter(args["rows"].as_array().unwrap().iter().map(allows))
        }
        "sql" => {
            let filter: Filter = serde_json::from_value(args["filter"].clone()).unwrap();
            let mut columns = Columns::id("id").first_param(2);
            for (kind, column) in args["parents"].as_object().unwrap() {
                columns = columns.parent(kind, column.as_str().unwrap());
            }
            let columns = set(columns, &args["owner"], |all, user| all.owner("owner", user));
            let dialect =
                if text("dialect") == "sqlite" { Dialect::Sqlite } else { Dialect::Postgres };
            let condition = filter.sql(dialect, &columns)?;
            json!([condition.sql, condition.params])
        }
        _ => panic!("no method {method}"),
    })
}

/// Calls a builder's method if the value is text.
fn set<'a, T>(builder: T, value: &'a Value, method: impl FnOnce(T, &'a str) -> T) -> T {
    match value.as_str() {
        Some(text) => method(builder, text),
        None => builder,
    }
}

fn fields(sent: &Value) -> ResourceFields {
    let each = sent.as_object().unwrap().iter();
    each.fold(ResourceFields::new(), |fields, (name, value)| match name.as_str() {
        "parent" => fields.parent(value.as_str()),
        "name" => fields.name(value.as_str()),
        "restricted" => fields.restricted(value == true),
        "owner" => fields.owner(value.as_str().unwrap()),
        _ => fields,
    })
}

fn grant(sent: &Value) -> NewGrant {
    let grant = NewGrant::new(sent["subject"].as_str().unwrap(), sent["role"].as_str().unwrap());
    set(grant, &sent["expires_at"], NewGrant::expires_at)
}

fn operation(sent: &Value) -> Operation {
    let text = |name: &str| sent[name].as_str().unwrap();
    match text("op") {
        "put" => Operation::put(text("resource"), fields(sent)),
        "delete" => Operation::delete(text("resource")),
        "grant" => Operation::grant(text("resource"), grant(sent)),
        _ => Operation::revoke(text("resource"), text("subject"), text("role")),
    }
}
