//! Routes a SCIM request to its operation.

use std::sync::Arc;

use axum::body::HttpBody;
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
use serde::Serialize;
use uuid::Uuid;

use super::client::{ScimClient, ScimTx};
use super::fault::{Fault, answer};
use super::listing::{self, Query};
use super::patch::Patch;
use super::schema::Kind;
use super::{Document, PATH, deactivation, discovery, group_body, groups, users};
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
    let anonymous = anonymous_context(&parts, &app);
    let is_about_group = parts.uri.path().to_lowercase().contains("/groups");
    // Only a known token may send a long list of members.
    let may_be_long = is_about_group
        && body.size_hint().upper().is_none_or(|bytes| bytes > body::MAX_BYTES as u64)
        && ScimClient::knows(&anonymous, hash).await?;
    // Read the body first, so that the token is checked after the request's last byte has arrived.
    let bytes =
        body::read(body, if may_be_long { group_body::MAX_BYTES } else { body::MAX_BYTES }).await?;
    let client = ScimClient::authenticate(anonymous, hash).await?;
    let sent = if is_about_group { group_body::parse(&bytes) } else { body::parse(&bytes) };
    route(&client, &parts, sent).await
}

async fn route(
    client: &ScimClient,
    parts: &Parts,
    sent: Result<Document>,
) -> Result<Response, Fault> {
    let path = percent_decode_str(parts.uri.path().strip_prefix(PATH).unwrap_or_default())
        .decode_utf8_lossy();
    let (collection, item) =
        path.trim_matches('/').split_once('/').unwrap_or((path.trim_matches('/'), ""));
    let method = parts.method.as_str();
    let wrong_method =
        || Error::new(Code::MethodNotAllowed, message!("scim-method-not-allowed")).into();
    let query = Query::from_url(parts.uri.query().unwrap_or_default());
    let Some(kind) =
        Kind::ALL.into_iter().find(|kind| kind.endpoint().eq_ignore_ascii_case(collection))
    else {
        return match (method, collection) {
            ("POST", ".search") => {
                listing::list(client, &Kind::ALL, &Query::from_body(&sent?)).await.map(ok)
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
            listing::list(client, &[kind], &Query::from_body(&sent?)).await.map(ok)
        }
        ("POST", "") => {
            let id = create(client, kind, sent?).await?;
            Ok((
                [(header::LOCATION, kind.location(client.app(), id))],
                answer(StatusCode::CREATED, shown(id).await?),
            )
                .into_response())
        }
        (_, "") => Err(wrong_method()),
        ("GET", _) => Ok(ok(shown(id).await?)),
        ("PUT", _) => {
            replace(client, kind, id, sent?).await?;
            Ok(ok(shown(id).await?))
        }
        ("PATCH", _) => {
            patch(client, kind, id, sent?).await?;
            // Don't return a group unless asked to: it may have very many members, and providers
            // ignore this response body.
            let body =
                if kind == Kind::User || query.selects() { Some(shown(id).await?) } else { None };
            Ok(body.map_or(StatusCode::NO_CONTENT.into_response(), ok))
        }
        ("DELETE", _) => {
            Ok(delete(client, kind, id).await.map(|()| StatusCode::NO_CONTENT.into_response())?)
        }
        _ => Err(wrong_method()),
    }
}

fn ok(body: impl Serialize) -> Response {
    answer(StatusCode::OK, body)
}

async fn create(client: &ScimClient, kind: Kind, body: Document) -> Result<Uuid> {
    if kind == Kind::Group {
        return groups::create(client, body).await;
    }
    let document = kind.clean(body)?;
    client.change(Action::ScimUserCreated, async |scim| users::create(scim, document).await).await
}

async fn replace(client: &ScimClient, kind: Kind, id: Uuid, body: Document) -> Result<(), Fault> {
    if kind == Kind::User {
        return update_user(client, id, body, |body| Ok(Edit::Replace(kind.clean(body)?))).await;
    }
    let (document, members) = groups::split(body)?;
    Ok(groups::update(client, id, Edit::Replace(document), members).await?)
}

async fn patch(client: &ScimClient, kind: Kind, id: Uuid, body: Document) -> Result<(), Fault> {
    if kind == Kind::User {
        return update_user(client, id, body, |body| Patch::read(kind, &body).map(Edit::Patch))
            .await;
    }
    let mut patch = Patch::read(kind, &body)?;
    let members = patch.take_member_edits();
    Ok(groups::update(client, id, Edit::Patch(patch), members).await?)
}

/// Applies the edit that `read` finds in the body, or failing that, the body's deactivation.
async fn update_user(
    client: &ScimClient,
    id: Uuid,
    body: Document,
    read: impl FnOnce(Document) -> Result<Edit, Fault>,
) -> Result<(), Fault> {
    let update = async |edit| {
        let operation = async move |scim: &ScimTx<'_>| users::update(scim, id, edit).await;
        client.change(Action::ScimUserUpdated, operation).await.map_err(Fault::from)
    };
    let deactivation = deactivation::within(&body);
    match (async { update(read(body)?).await }.await, deactivation) {
        (Err(fault), Some(patch)) if fault.is_about_content() => update(Edit::Patch(patch)).await,
        (updated, _) => updated,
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
