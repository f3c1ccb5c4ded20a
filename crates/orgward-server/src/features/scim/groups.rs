//! The groups that an identity provider manages. SCIM doesn't see groups that were created by hand.

use std::collections::BTreeSet;

use orgward_core::action::Action;
use orgward_core::ids::{UserId, parse_uuid};
use orgward_platform::audit::Event;
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::{ExternalId, Name};
use orgward_platform::message;
use serde_json::{Value, json};
use uuid::Uuid;

use super::client::{ScimClient, ScimTx};
use super::protocol::Edit;
use super::schema::Kind;
use super::store::{self, Wanted};
use super::{Document, membership};
use crate::access::Changed;
use crate::features::groups;
use crate::features::groups::{Group, GroupEditor, GroupSource};

fn document(group: &Group, members: impl IntoIterator<Item = Value>) -> Document {
    let members = Some(Value::from_iter(members)).filter(|members| *members != json!([]));
    let fields = [
        ("displayName", Some(json!(group.name))),
        ("externalId", group.external_id.clone().map(Value::from)),
        ("members", members),
    ];
    fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
}

pub async fn read(
    client: &ScimClient,
    wanted: Wanted<'_>,
    with_members: bool,
) -> Result<Vec<(Uuid, Document)>> {
    let (app, mut resources) = (client.app(), Vec::new());
    for group in store::groups(client.readers(), client.tenant, wanted).await? {
        let members = if with_members {
            store::members(client.readers(), group.id, None).await?
        } else {
            Vec::new()
        };
        let members = members
            .into_iter()
            .map(|id| json!({"value": id, "type": "User", "$ref": Kind::User.location(app, id)}));
        resources.push((
            group.id,
            Kind::Group.resource(
                app,
                group.id,
                document(&group, members),
                [group.created_at, group.updated_at],
            ),
        ));
    }
    Ok(resources)
}

struct Fields {
    name: Name,
    external_id: Option<String>,
    members: BTreeSet<Uuid>,
}

impl Fields {
    fn of(document: &Document) -> Result<Fields> {
        let text = |name| document.get(name).and_then(Value::as_str).map(str::to_owned);
        let name = text("displayName")
            .unwrap_or_default()
            .try_into()
            .map_err(|problem| Error::invalid("displayName", problem))?;
        text("externalId")
            .map(ExternalId::try_from)
            .transpose()
            .map_err(|problem| Error::invalid("externalId", problem))?;
        let members = document.get("members").and_then(Value::as_array).into_iter().flatten();
        let members: Option<_> =
            members.map(|member| parse_uuid(member["value"].as_str()?)).collect();
        Ok(Fields {
            name,
            external_id: text("externalId"),
            members: members.ok_or_else(no_such_member)?,
        })
    }
}

fn no_such_member() -> Error {
    Error::invalid("members", message!("scim-member-unknown"))
}

pub(crate) async fn create(scim: &ScimTx<'_>, document: Document) -> Result<Changed<Uuid>> {
    let (Fields { name, external_id, members }, mut events) = (Fields::of(&document)?, Vec::new());
    let mut group = Group::new(scim.tx, scim.tenant(), name, GroupSource::Scim);
    group.external_id = external_id;
    let group = groups::insert(scim.tx, group).await?.move_events_into(&mut events);
    events.extend(move_members(scim, &group, &BTreeSet::new(), &members).await?);
    Ok(Changed::with_events(group.id, events))
}

pub(crate) async fn update(scim: &ScimTx<'_>, id: Uuid, edit: Edit) -> Result<Changed<()>> {
    let (old, mut events) = (find(scim, id).await?, Vec::new());
    // Read only the members that the patch names, so that adding a member costs the same in a group
    // of any size.
    let named = if let Edit::Patch(patch) = &edit { patch.members_named() } else { None };
    let named: Option<Vec<_>> =
        named.map(|ids| ids.iter().filter_map(|id| parse_uuid(id)).collect());
    let before = BTreeSet::from_iter(store::members(scim.tx, id, named.as_deref()).await?);
    let edited =
        edit.applied_to(Kind::Group, document(&old, before.iter().map(|id| json!({"value": id}))))?;
    let (Fields { name, external_id, members }, mut group) = (Fields::of(&edited)?, old.clone());
    (group.name, group.external_id) = (name, external_id);
    let group = groups::update(scim.tx, &old, group).await?.move_events_into(&mut events);
    events.extend(move_members(scim, &group, &before, &members).await?);
    if events.is_empty() && members != before {
        events.push(group.event(Action::GroupUpdated).with("also_changed", json!(["members"])));
    }
    Ok(Changed::with_events((), events))
}

pub(crate) async fn delete(scim: &ScimTx<'_>, id: Uuid) -> Result<Changed<()>> {
    let group = find(scim, id).await?;
    GroupEditor::new(scim.tx, scim.by.space(), scim.by.authority()).delete_group(&group).await
}

async fn find(scim: &ScimTx<'_>, id: Uuid) -> Result<Group> {
    store::groups(scim.tx, scim.tenant(), Wanted::one(id))
        .await?
        .pop()
        .ok_or_else(|| Error::not_found("Group"))
}

async fn move_members(
    scim: &ScimTx<'_>,
    group: &Group,
    before: &BTreeSet<Uuid>,
    after: &BTreeSet<Uuid>,
) -> Result<Vec<Event>> {
    let [mut leaving, mut joining]: [Vec<UserId>; 2] = Default::default();
    for record in before.symmetric_difference(after) {
        let member = store::member_behind(scim.tx, scim.tenant(), *record)
            .await?
            .ok_or_else(no_such_member)?;
        store::set_member(scim.tx, group.id, *record, after.contains(record)).await?;
        match member {
            Some(user) if !after.contains(record) => leaving.push(user),
            Some(user) if membership::is_known(scim, user).await? => joining.push(user),
            _ => {}
        }
    }
    let editor = GroupEditor::new(scim.tx, scim.by.space(), scim.by.authority());
    Ok([editor.remove(group, &leaving).await?, editor.add(group, &joining).await?].concat())
}
