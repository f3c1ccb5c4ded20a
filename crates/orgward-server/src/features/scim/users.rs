//! SCIM user records. A record belongs to a tenant, and is separate from the user's account.

use orgward_core::action::Action;
use orgward_core::ids::UserId;
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, ExternalId, Name, check_size};
use orgward_platform::message;
use serde_json::{Value, json};
use uuid::Uuid;

use super::client::{ScimClient, ScimTx};
use super::links::Resource;
use super::protocol::Edit;
use super::schema::Kind;
use super::store::{self, Wanted};
use super::{Document, membership};
use crate::access::Changed;

const MAX_KIB: usize = 64;

#[derive(Clone, PartialEq)]
pub struct Record {
    pub id: Uuid,
    pub document: Document,
    /// The account that this record added as a member, or found to be a member already.
    pub user: Option<UserId>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

impl Record {
    /// Sets `active` from the actual membership. The user may have been added or removed by hand,
    /// and the provider should see that.
    pub fn with_membership(mut self, is_member: bool) -> Record {
        if self.user.is_some() && self.is_active() != is_member {
            self.document.insert("active".to_owned(), is_member.into());
        }
        self
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.document.get(name)?.as_str()
    }

    pub fn is_active(&self) -> bool {
        self.document.get("active") != Some(&Value::Bool(false))
    }

    /// The first valid address among the primary email, the work email, `userName` and the first
    /// email.
    pub fn email(&self) -> Option<Email> {
        let emails =
            self.document.get("emails").and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
        let with = |name: &str, value: Value| {
            emails.iter().find(|email| email[name] == value)?["value"].as_str()
        };
        let candidates = [
            with("primary", true.into()),
            with("type", "work".into()),
            self.text("userName"),
            emails.first().and_then(|first| first["value"].as_str()),
        ];
        candidates.into_iter().flatten().find_map(|text| text.to_owned().try_into().ok())
    }

    pub fn name(&self) -> Option<Name> {
        let part = |name| self.document.get("name")?.get(name)?.as_str();
        let joined = Some(
            [part("givenName"), part("familyName")]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(" "),
        );
        [self.text("displayName").map(str::to_owned), joined, part("formatted").map(str::to_owned)]
            .into_iter()
            .flatten()
            .find_map(|name| name.try_into().ok())
    }

    /// The document is personal data, so the log only says which attributes changed.
    fn event(&self, scim: &ScimTx, action: Action) -> Event {
        let event = Event::new(action, "scim_user", self.id).in_space(scim.tenant(), scim.tenant());
        self.user
            .into_iter()
            .fold(event, |event, user| event.naming(user).with("user_id", json!(user)))
    }
}

pub async fn read(client: &ScimClient, wanted: Wanted<'_>) -> Result<Vec<Resource>> {
    let records = store::records(client.readers(), client.tenant, wanted).await?;
    let resources =
        records.into_iter().map(|Record { id, document, created_at, updated_at, .. }| {
            let fields = Kind::User.resource(client.app(), id, document, [created_at, updated_at]);
            Resource { id, fields: fields.into() }
        });
    Ok(resources.collect())
}

pub(crate) async fn create(scim: &ScimTx<'_>, document: Document) -> Result<Changed<Uuid>> {
    let now = scim.tx.now();
    let mut record =
        Record { id: scim.tx.new_id(), document, user: None, created_at: now, updated_at: now };
    check(&record)?;
    let mut events = claim_user_name(scim, &record).await?;
    events.extend(membership::sync_membership(scim, None, &mut record).await?);
    membership::save(scim, &record).await?;
    let event = record
        .event(scim, Action::ScimUserCreated)
        .before_after(Value::Null, json!({"active": record.is_active()}));
    Ok(Changed::new(record.id, event).and(events))
}

pub(crate) async fn update(scim: &ScimTx<'_>, id: Uuid, edit: Edit) -> Result<Changed<()>> {
    let old = find(scim, id).await?;
    let mut document = edit.applied_to(Kind::User, old.document.clone())?;
    // Leaving `active` out must not reactivate a deactivated user.
    if !old.is_active() && old.user.is_some() {
        document.entry("active").or_insert(false.into());
    }
    let record = Record { document, ..old.clone() };
    check(&record)?;
    let events = claim_user_name(scim, &record).await?;
    Ok(write(scim, &old, record).await?.and(events))
}

/// Brings the membership in line with the record, even if the record itself hasn't changed.
pub(crate) async fn write(
    scim: &ScimTx<'_>,
    old: &Record,
    mut record: Record,
) -> Result<Changed<()>> {
    let events = membership::sync_membership(scim, Some(old), &mut record).await?;
    if record == *old && events.is_empty() {
        return Ok(Changed::nothing(()));
    }
    membership::save(scim, &record).await?;
    let mut changed: Vec<_> = old
        .document
        .keys()
        .chain(record.document.keys())
        .filter(|name| *name != "active" && old.document.get(*name) != record.document.get(*name))
        .collect();
    changed.sort();
    changed.dedup();
    let event = record.event(scim, Action::ScimUserUpdated).changed_fields(
        &json!({"active": old.is_active()}),
        &json!({"active": record.is_active()}),
    );
    Ok(Changed::new(
        (),
        if changed.is_empty() { event } else { event.with("also_changed", json!(changed)) },
    )
    .and(events))
}

/// Deletes the record and removes its user from the tenant. The account stays.
pub(crate) async fn delete(scim: &ScimTx<'_>, id: Uuid) -> Result<Changed<()>> {
    let record = find(scim, id).await?;
    let events = membership::end(scim, record.user).await?;
    store::delete(scim.tx, id).await?;
    Ok(Changed::new((), record.event(scim, Action::ScimUserDeleted)).and(events))
}

pub async fn find(scim: &ScimTx<'_>, id: Uuid) -> Result<Record> {
    store::records(scim.tx, scim.tenant(), Wanted::one(id))
        .await?
        .pop()
        .ok_or_else(|| Error::not_found("User"))
}

fn check(record: &Record) -> Result<()> {
    let name =
        record.text("userName").ok_or_else(|| Error::invalid("userName", message!("required")))?;
    for (field, text) in [("userName", Some(name)), ("externalId", record.text("externalId"))] {
        text.map(|text| ExternalId::try_from(text.trim().to_owned()))
            .transpose()
            .map_err(|problem| Error::invalid(field, problem))?;
    }
    check_size("User", serde_json::to_string(&record.document)?.len(), MAX_KIB)
}

/// An inactive record gives up its `userName` to an active one, and is deleted. Okta never deletes
/// a record, so its name could otherwise never be used again.
async fn claim_user_name(scim: &ScimTx<'_>, record: &Record) -> Result<Vec<Event>> {
    match store::rival_for_name(scim.tx, scim.tenant(), record).await? {
        None => Ok(Vec::new()),
        Some(rival) if rival.is_active || !record.is_active() => Err(taken("userName")),
        Some(rival) => {
            let event = find(scim, rival.id).await?.event(scim, Action::ScimUserDeleted);
            store::delete(scim.tx, rival.id).await?;
            Ok(vec![event.with("replaced_by", json!(record.id))])
        }
    }
}

/// Takes an inactive record's account from it, for an active record with the same address.
pub async fn detach(scim: &ScimTx<'_>, id: Uuid) -> Result<Event> {
    let mut record = find(scim, id).await?;
    let event =
        record.event(scim, Action::ScimUserUpdated).with("also_changed", json!(["user_id"]));
    record.user = None;
    record.document.insert("active".to_owned(), false.into());
    membership::save(scim, &record).await.map(|()| event)
}

pub fn taken(attribute: &str) -> Error {
    Error::new(Code::AlreadyExists, message!("scim-value-taken")).about(attribute)
}
