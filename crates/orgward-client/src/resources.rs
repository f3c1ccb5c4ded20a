//! The app's own resources, and the roles that are granted on them. These types may gain fields and
//! variants.
//!
//! ```no_run
//! use orgward_client::resources::{NewGrant, ResourceFields};
//! use orgward_client::{Error, Level, Orgward};
//!
//! async fn share(orgward: &Orgward) -> Result<(), Error> {
//!     let resources = orgward.resources(Level::Project, "web").acting_user("ada");
//!     resources.put("doc:7", &ResourceFields::new().parent("folder:42").owner("ada")).await?;
//!     resources.grant("doc:7", &NewGrant::new("user:bob", "editor")).await?;
//!     Ok(())
//! }
//! ```

use futures_util::Stream;
use reqwest::Method;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::fields::Fields;
use crate::{Error, Level, Orgward, Request};

/// What a put changes. Whatever is not set stays as it is.
#[derive(Clone, Debug, Default, Serialize)]
#[must_use]
pub struct ResourceFields(Fields);

impl ResourceFields {
    pub fn new() -> ResourceFields {
        ResourceFields::default()
    }

    /// `type:id` of the parent, or `None` to put the resource straight in the space.
    pub fn parent<'a>(self, parent: impl Into<Option<&'a str>>) -> ResourceFields {
        ResourceFields(self.0.with("parent", parent.into()))
    }

    /// `None` removes the name.
    pub fn name<'a>(self, name: impl Into<Option<&'a str>>) -> ResourceFields {
        ResourceFields(self.0.with("name", name.into()))
    }

    pub fn restricted(self, restricted: bool) -> ResourceFields {
        ResourceFields(self.0.with("restricted", restricted))
    }

    /// The user who gets the type's `creator_role`. It counts only when the row is created.
    pub fn owner(self, user: &str) -> ResourceFields {
        ResourceFields(self.0.with("owner", user))
    }
}

#[derive(Clone, Debug, Serialize)]
#[must_use]
pub struct NewGrant(Fields);

impl NewGrant {
    /// `subject` is like `user:bob`, `group:Design`, `key:<id>`, `members` or `anyone`.
    pub fn new(subject: &str, role: &str) -> NewGrant {
        NewGrant(Fields::default().with("subject", subject).with("role", role))
    }

    /// Ends the grant at this time, in RFC 3339.
    pub fn expires_at(self, time: &str) -> NewGrant {
        NewGrant(self.0.with("expires_at", time))
    }
}

/// One step of a batch.
#[derive(Clone, Debug, Serialize)]
#[must_use]
pub struct Operation(Fields);

impl Operation {
    pub fn put(resource: &str, fields: ResourceFields) -> Operation {
        Operation::of("put", resource, fields.0)
    }

    pub fn delete(resource: &str) -> Operation {
        Operation::of("delete", resource, Fields::default())
    }

    pub fn grant(resource: &str, grant: NewGrant) -> Operation {
        Operation::of("grant", resource, grant.0)
    }

    pub fn revoke(resource: &str, subject: &str, role: &str) -> Operation {
        Operation::of("revoke", resource, NewGrant::new(subject, role).0)
    }

    fn of(op: &str, resource: &str, fields: Fields) -> Operation {
        Operation(fields.with("op", op).with("resource", resource))
    }
}

/// Narrows a list of resources.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct ResourceQuery {
    r#type: Option<String>,
    parent: Option<String>,
    permission: Option<String>,
    user: Option<String>,
}

impl ResourceQuery {
    pub fn new() -> ResourceQuery {
        ResourceQuery::default()
    }

    pub fn of_type(self, name: &str) -> ResourceQuery {
        ResourceQuery { r#type: Some(name.into()), ..self }
    }

    pub fn parent(self, parent: &str) -> ResourceQuery {
        ResourceQuery { parent: Some(parent.into()), ..self }
    }

    /// Only those on which the user holds this permission.
    pub fn permission(self, permission: &str) -> ResourceQuery {
        ResourceQuery { permission: Some(permission.into()), ..self }
    }

    pub fn user(self, user: &str) -> ResourceQuery {
        ResourceQuery { user: Some(user.into()), ..self }
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Resource {
    pub r#type: String,
    pub id: String,
    /// As `type:id`. `None` if the resource sits straight in the space.
    pub parent: Option<String>,
    pub name: Option<String>,
    pub restricted: bool,
    pub created_at: String,
    pub updated_at: String,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Grant {
    pub id: String,
    /// As `type:id`.
    pub resource: String,
    pub subject: String,
    pub subject_name: Option<String>,
    pub email: Option<String>,
    pub external_id: Option<String>,
    pub role: String,
    pub status: GrantStatus,
    /// The invitation that this call sent to someone outside the tenant.
    pub invitation: Option<Invitation>,
    pub expires_at: Option<String>,
    pub created_at: String,
    pub created_by: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum GrantStatus {
    Active,
    /// It waits for an invitation to be accepted.
    Pending,
    /// A value from a newer server, which this client doesn't know.
    #[serde(other)]
    Unrecognized,
}

#[derive(Clone, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Invitation {
    pub id: String,
    pub email: String,
    pub expires_at: String,
    pub accept_url: String,
    pub token: String,
}

// The link and the token are secrets, which must stay out of logs.
impl std::fmt::Debug for Invitation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Invitation").field("id", &self.id).finish_non_exhaustive()
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct OperationResult {
    /// The status that the operation's own route would have answered with.
    pub status: u16,
    pub resource: Option<Resource>,
    pub grant: Option<Grant>,
}

impl Orgward {
    /// The resources of one space.
    pub fn resources(&self, level: Level, space: &str) -> Resources {
        Resources { orgward: self.clone(), level, space: space.into(), acting_user: None }
    }
}

/// The resources of one space. Each method names a resource as `type:id`.
#[derive(Clone)]
#[must_use]
pub struct Resources {
    orgward: Orgward,
    level: Level,
    space: String,
    acting_user: Option<String>,
}

impl Resources {
    /// Acts for this user, whose permissions then apply.
    pub fn acting_user(self, user: &str) -> Resources {
        Resources { acting_user: Some(user.into()), ..self }
    }

    pub async fn get(&self, resource: &str) -> Result<Resource, Error> {
        self.request_on(Method::GET, resource, "")?.send().await
    }

    /// Creates the resource's row, or changes the fields that are set.
    pub async fn put(&self, resource: &str, fields: &ResourceFields) -> Result<Resource, Error> {
        self.request_on(Method::PUT, resource, "")?.body(fields).send().await
    }

    /// Deletes the resource, with all that is beneath it and their grants.
    pub async fn delete(&self, resource: &str) -> Result<(), Error> {
        self.request_on(Method::DELETE, resource, "")?.send().await
    }

    pub async fn grant(&self, resource: &str, grant: &NewGrant) -> Result<Grant, Error> {
        self.request_on(Method::POST, resource, "/grants")?.body(grant).send().await
    }

    /// Takes the role from the subject, and succeeds if they didn't hold it.
    pub async fn revoke(&self, resource: &str, subject: &str, role: &str) -> Result<(), Error> {
        self.batch(&[Operation::revoke(resource, subject, role)]).await.map(drop)
    }

    /// Runs up to 1,000 operations in order, all or none.
    pub async fn batch(&self, operations: &[Operation]) -> Result<Vec<OperationResult>, Error> {
        #[derive(Deserialize)]
        struct Answer {
            results: Vec<OperationResult>,
        }
        let request = self.request(Method::POST, "/batch", &[])?;
        Ok(request.body(&json!({"operations": operations})).send::<Answer>().await?.results)
    }

    /// Yields the resources that have a row, and fetches each page when it is needed.
    pub fn each(
        &self,
        query: &ResourceQuery,
    ) -> Result<impl Stream<Item = Result<Resource, Error>> + use<>, Error> {
        let mut request = self.request(Method::GET, "", &[])?;
        for (name, value) in [
            ("type", &query.r#type),
            ("parent", &query.parent),
            ("permission", &query.permission),
            ("user", &query.user),
        ] {
            if let Some(value) = value {
                request = request.query(name, value);
            }
        }
        Ok(request.each())
    }

    /// Yields the grants on the resource itself.
    pub fn grants(
        &self,
        resource: &str,
    ) -> Result<impl Stream<Item = Result<Grant, Error>> + use<>, Error> {
        Ok(self.request_on(Method::GET, resource, "/grants")?.each())
    }

    fn request_on(&self, method: Method, resource: &str, rest: &str) -> Result<Request, Error> {
        let invalid = || Error::Invalid(format!("{resource:?} is not `type:id`"));
        let (kind, id) = resource.split_once(':').ok_or_else(invalid)?;
        self.request(method, &format!("/{{}}/{{}}{rest}"), &[kind, id])
    }

    fn request(&self, method: Method, rest: &str, params: &[&str]) -> Result<Request, Error> {
        if self.acting_user.as_deref() == Some("") {
            return Err(Error::Invalid("the acting user is empty".into()));
        }
        let path = format!("/v1/{}s/{{}}/resources{rest}", self.level.field());
        let params = [&[self.space.as_str()], params].concat();
        Ok(self.orgward.request(method, &path, &params)?.acting_user(self.acting_user.as_deref()))
    }
}
