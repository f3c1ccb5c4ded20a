//! Routes a SCIM request to its operation.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use orgward_core::action::Action;
use orgward_core::chain::Digest;
use orgward_core::ids::parse_uuid;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use percent_encoding::percent_decode_str;
use serde_json::Value;
use uuid::Uuid;

use super::client::ScimClient;
use super::fault::{Fault, answer};
use super::listing::{self, Query};
use super::patch::Patch;
use super::schema::Kind;
use super::{Document, PATH, discovery, groups, users};
use crate::app::App;
use crate::http::{anonymous_context, body, secret};

/// How a request changes a resource.
pub enum Edit {
    Replace(Document),
    Patch(Patch),
}

impl Edit {
    pub fn applied_to(self, kind: Kind, document: Document) -> Result<Document> {
        match self {
            Edit::Replace(new) => Ok(new),
            Edit::Patch(patch) => kind.clean(patch.applied_to(document)?),
        }
    }
}

pub async fn serve(State(app): State<Arc<App>>, request: Request) -> Result<Response, Fault> {
    let (parts, body) = request.into_parts();
    let hash = Digest::of(secret(&parts.headers)?);
    // Read the body first, so that the token is checked after the request's last byte has arrived.
    let bytes = body::read(body, body::MAX_BYTES).await?;
    let client = ScimClient::authenticate(anonymous_context(&parts, &app), hash).await?;
    route(&client, &parts, || body::parse(&bytes)).await
}

async fn route(
    client: &ScimClient,
    parts: &Parts,
    sent: impl Fn() -> Result<Document>,
) -> Result<Response, Fault> {
    let path = percent_decode_str(parts.uri.path().strip_prefix(PATH).unwrap_or_default())
        .decode_utf8_lossy();
    let (collection, item) =
        path.trim_matches('/').split_once('/').unwrap_or((path.trim_matches('/'), ""));
    let (method, ok) = (parts.method.as_str(), |body| answer(StatusCode::OK, body));
    let wrong_method =
        || Error::new(Code::MethodNotAllowed, message!("scim-method-not-allowed")).into();
    let query = Query::from_url(parts.uri.query().unwrap_or_default());
    let Some(kind) =
        Kind::ALL.into_iter().find(|kind| kind.endpoint().eq_ignore_ascii_case(collection))
    else {
        return match (method, collection) {
            ("POST", ".search") => {
                listing::list(client, &Kind::ALL, &Query::from_body(&sent()?)).await.map(ok)
            }
            // The RFC asks for a 403, so that no client mistakes the whole list for the matches.
            ("GET", "Schemas" | "ResourceTypes") if query.has_filter() => {
                Err(Error::forbidden(message!("scim-no-filter")).into())
            }
            _ => {
                let described = discovery::describe(client.app(), collection, item)
                    .ok_or_else(|| Error::not_found("endpoint"))?;
                if method == "GET" { Ok(ok(described)) } else { Err(wrong_method()) }
            }
        };
    };
    let id = parse_uuid(item).unwrap_or_default();
    let shown = async |id| listing::get(client, kind, id, &query).await;
    match (method, item) {
        ("GET", "") => listing::list(client, &[kind], &query).await.map(ok),
        ("POST", ".search") => {
            listing::list(client, &[kind], &Query::from_body(&sent()?)).await.map(ok)
        }
        ("POST", "") => {
            let id = create(client, kind, kind.clean(sent()?)?).await?;
            Ok((
                [(header::LOCATION, kind.location(client.app(), id))],
                answer(StatusCode::CREATED, shown(id).await?),
            )
                .into_response())
        }
        (_, "") => Err(wrong_method()),
        ("GET", _) => Ok(ok(shown(id).await?)),
        ("PUT", _) => {
            update(client, kind, id, Edit::Replace(kind.clean(sent()?)?)).await?;
            Ok(ok(shown(id).await?))
        }
        ("PATCH", _) => {
            update(client, kind, id, Edit::Patch(Patch::read(kind, &sent()?)?)).await?;
            // Don't return a group unless asked to: it may have very many members, and providers
            // ignore this response body.
            let body: Option<Value> =
                if kind == Kind::User || query.selects() { Some(shown(id).await?) } else { None };
            Ok(body.map_or(StatusCode::NO_CONTENT.into_response(), ok))
        }
        ("DELETE", _) => {
            Ok(delete(client, kind, id).await.map(|()| StatusCode::NO_CONTENT.into_response())?)
        }
        _ => Err(wrong_method()),
    }
}

async fn create(client: &ScimClient, kind: Kind, document: Document) -> Result<Uuid> {
    match kind {
        Kind::User => {
            client
                .change(Action::ScimUserCreated, async |scim| users::create(scim, document).await)
                .await
        }
        Kind::Group => {
            client
                .change(Action::GroupCreated, async |scim| groups::create(scim, document).await)
                .await
        }
    }
}

async fn update(client: &ScimClient, kind: Kind, id: Uuid, edit: Edit) -> Result<()> {
    match kind {
        Kind::User => {
            client
                .change(Action::ScimUserUpdated, async move |scim| {
                    users::update(scim, id, edit).await
                })
                .await
        }
        Kind::Group => {
            client
                .change(Action::GroupUpdated, async move |scim| {
                    groups::update(scim, id, edit).await
                })
                .await
        }
    }
}

async fn delete(client: &ScimClient, kind: Kind, id: Uuid) -> Result<()> {
    match kind {
        Kind::User => {
            client
                .change(Action::ScimUserDeleted, async move |scim| users::delete(scim, id).await)
                .await
        }
        Kind::Group => {
            client
                .change(Action::GroupDeleted, async move |scim| groups::delete(scim, id).await)
                .await
        }
    }
}
