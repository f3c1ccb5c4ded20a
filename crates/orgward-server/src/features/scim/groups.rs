//! The groups that an identity provider manages. SCIM doesn't see groups that were created by hand.

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_platform::db::Reader;
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::{ExternalId, Name};
use serde_json::{Value, json};
use uuid::Uuid;

use super::Document;
use super::client::{ScimClient, ScimTx};
use super::group_members::{self, MOVES_PER_TRANSACTION, MemberEdit, Move, ids_in};
use super::links::Resource;
use super::protocol::Edit;
use super::schema::{Kind, field};
use super::store::{self, Wanted};
use crate::access::Changed;
use crate::features::groups;
use crate::features::groups::{Group, GroupSource};

/// A group's attributes, other than its members.
fn document(group: &Group) -> Document {
    let fields = [
        ("displayName", Some(json!(group.name))),
        ("externalId", group.external_id.clone().map(Value::from)),
    ];
    fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
}

pub async fn read(client: &ScimClient, wanted: Wanted<'_>) -> Result<Vec<Resource>> {
    let groups = store::groups(client.readers(), client.tenant, wanted).await?;
    let resources = groups.iter().map(|group| {
        let (id, times) = (group.id, [group.created_at, group.updated_at]);
        let fields = Kind::Group.resource(client.app(), id, document(group), times).into();
        Resource { id, fields }
    });
    Ok(resources.collect())
}

fn name_and_external_id(document: &Document) -> Result<(Name, Option<String>)> {
    let text = |name| document.get(name).and_then(Value::as_str).map(str::to_owned);
    let name = text("displayName")
        .unwrap_or_default()
        .try_into()
        .map_err(|problem| Error::invalid("displayName", problem))?;
    text("externalId")
        .map(ExternalId::try_from)
        .transpose()
        .map_err(|problem| Error::invalid("externalId", problem))?;
    Ok((name, text("externalId")))
}

/// Splits a whole group into its other attributes and its members.
pub fn split(mut body: Document) -> Result<(Document, Vec<MemberEdit>)> {
    let members = field(&body, "members").map(ids_in).unwrap_or_default();
    body.retain(|name, _| !name.eq_ignore_ascii_case("members"));
    Ok((Kind::Group.clean(body)?, vec![MemberEdit::Replace(members)]))
}

pub async fn create(client: &ScimClient, body: Document) -> Result<Uuid> {
    let (document, edits) = split(body)?;
    let (name, external_id) = name_and_external_id(&document)?;
    let moves = group_members::moves(client.readers(), client.tenant, None, edits).await?;
    let insert = async move |scim: &ScimTx<'_>| {
        let mut group = Group::new(scim.tx, scim.tenant(), name, GroupSource::Scim);
        group.external_id = external_id;
        groups::insert(scim.tx, group).await
    };
    write(client, Action::GroupCreated, insert, moves).await
}

pub async fn update(
    client: &ScimClient,
    id: Uuid,
    edit: Edit,
    member_edits: Vec<MemberEdit>,
) -> Result<()> {
    let (readers, tenant) = (client.readers(), client.tenant);
    find(readers, tenant, id).await?;
    let moves = group_members::moves(readers, tenant, Some(id), member_edits).await?;
    let update = async move |scim: &ScimTx<'_>| {
        let old = find(scim.tx, tenant, id).await?;
        let mut group = old.clone();
        (group.name, group.external_id) =
            name_and_external_id(&edit.applied_to(Kind::Group, document(&old))?)?;
        groups::update(scim.tx, &old, group).await
    };
    write(client, Action::GroupUpdated, update, moves).await.map(drop)
}

/// Saves a group together with the first of the moves, and then makes the rest in batches.
async fn write(
    client: &ScimClient,
    action: Action,
    save: impl AsyncFnOnce(&ScimTx<'_>) -> Result<Changed<Group>> + Send + 'static,
    moves: Vec<Move>,
) -> Result<Uuid> {
    let mut batches = moves.chunks(MOVES_PER_TRANSACTION);
    let first = batches.next().unwrap_or_default().to_vec();
    let saved = client.change(action, async move |scim| {
        let mut events = Vec::new();
        let group = save(scim).await?.move_events_into(&mut events);
        events.extend(group_members::apply(scim, &group, &first).await?);
        Ok(Changed::with_events(group.id, events))
    });
    let id = saved.await?;
    for batch in batches {
        let batch = batch.to_vec();
        let moved = client.change(Action::GroupUpdated, async move |scim| {
            let group = find(scim.tx, scim.tenant(), id).await?;
            Ok(Changed::with_events((), group_members::apply(scim, &group, &batch).await?))
        });
        moved.await?;
    }
    Ok(id)
}

pub(crate) async fn delete(scim: &ScimTx<'_>, id: Uuid) -> Result<Changed<()>> {
    let group = find(scim.tx, scim.tenant(), id).await?;
    scim.editor_of(&group).await?.delete_group(&group).await
}

async fn find(conn: &Reader, tenant: SpaceId, id: Uuid) -> Result<Group> {
    store::groups(conn, tenant, Wanted::one(id))
        .await?
        .pop()
        .ok_or_else(|| Error::not_found("Group"))
}
