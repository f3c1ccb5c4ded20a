//! Up to 1,000 changes of resources and grants in one transaction: all of them, or none.

use orgward_core::action::Action;
use orgward_core::time::Timestamp;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Name, null_or_value};
use orgward_platform::message;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::grants::{self, NewGrant, ResourceGrant};
use super::{Resource, ResourceFields, tree};
use crate::access::{
    AuditTarget, AuthContext, Changed, ResourceAccess, SpaceRef, TenantAccess, Tx, resource_named,
};

const MAX_OPERATIONS: usize = 1000;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ResourceBatch {
    #[schema(max_items = 1000)]
    operations: Vec<ResourceOperation>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Op {
    Put,
    Delete,
    Grant,
    Revoke,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "an object")]
struct ResourceOperation {
    #[schema(inline)]
    op: Op,
    /// As `type:id`.
    resource: String,
    /// For `put`, like `name`, `restricted` and `owner`.
    #[serde(default, deserialize_with = "null_or_value")]
    parent: Option<Option<String>>,
    #[serde(default, deserialize_with = "null_or_value")]
    name: Option<Option<Name>>,
    restricted: Option<bool>,
    owner: Option<String>,
    /// Required for `grant` and `revoke`, like `role`.
    subject: Option<String>,
    role: Option<String>,
    /// For `grant`.
    expires_at: Option<Timestamp>,
}

#[derive(Serialize, ToSchema)]
pub struct ResourceBatchResults {
    /// One for each operation, in the order of the request.
    results: Vec<ResourceOperationResult>,
}

#[derive(Default, Serialize, ToSchema)]
struct ResourceOperationResult {
    /// The status that the operation's own route would have answered with.
    status: u16,
    #[serde(skip_serializing_if = "Option::is_none")]
    resource: Option<Resource>,
    #[serde(skip_serializing_if = "Option::is_none")]
    grant: Option<ResourceGrant>,
}

pub async fn run(
    auth: &AuthContext,
    space: &SpaceRef,
    batch: Result<ResourceBatch>,
) -> Result<ResourceBatchResults> {
    let operation = async move |tx: &Tx, by: TenantAccess| {
        let (by, operations) = (by.for_resources()?, batch?.operations);
        if operations.len() > MAX_OPERATIONS {
            let problem =
                message!("too-many-operations", count = operations.len(), most = MAX_OPERATIONS);
            return Err(Error::new(Code::TooLarge, problem).about("operations"));
        }
        if operations.is_empty() {
            by.in_space()?;
        }
        let (mut results, mut events) = (Vec::new(), Vec::new());
        for (index, operation) in operations.into_iter().enumerate() {
            let placed = |error: Error| Error {
                message: message!("in-operation", index, problem = error.detail()),
                field: None,
                ..error
            };
            results
                .push(operation.run(tx, &by).await.map_err(placed)?.move_events_into(&mut events));
        }
        Ok(Changed::with_events(ResourceBatchResults { results }, events))
    };
    auth.change_in_tenant_of(space, Action::ResourceUpdated, AuditTarget::Space, operation).await
}

impl ResourceOperation {
    async fn run(self, tx: &Tx, by: &ResourceAccess) -> Result<Changed<ResourceOperationResult>> {
        self.check_fields()?;
        let ResourceOperation {
            op,
            resource,
            parent,
            name,
            restricted,
            owner,
            subject,
            role,
            expires_at,
        } = self;
        let resource = resource_named(tx.model(), "resource", &resource)?;
        let (key, status) = (resource.key(by.space().id), |is_new| if is_new { 201 } else { 200 });
        let done = |()| ResourceOperationResult { status: 204, ..Default::default() };
        let grant = || {
            let missing = |field| Error::invalid(field, message!("required"));
            let subject = subject.ok_or_else(|| missing("subject"))?;
            Ok::<_, Error>(NewGrant {
                subject,
                role: role.ok_or_else(|| missing("role"))?,
                expires_at,
            })
        };
        Ok(match op {
            Op::Put => {
                let saved =
                    tree::put(tx, by, resource, ResourceFields { parent, name, restricted, owner });
                saved.await?.map(|saved| ResourceOperationResult {
                    status: status(saved.is_new),
                    resource: Some(saved.value),
                    grant: None,
                })
            }
            // An app that deletes many of its objects doesn't know which of them have a row.
            Op::Delete if tx.is_from_backend() && by.path(tx.facts(), key).await?.is_none() => {
                Changed::nothing(done(()))
            }
            Op::Delete => tree::delete(tx, by, &by.find(tx.facts(), key).await?).await?.map(done),
            Op::Grant => {
                let saved = grants::give_in_tx(tx, by, key, grant()?).await?;
                saved.map(|saved| ResourceOperationResult {
                    status: status(saved.is_new),
                    resource: None,
                    grant: Some(saved.value),
                })
            }
            Op::Revoke => grants::revoke_matching(tx, by, key, grant()?).await?.map(done),
        })
    }

    /// A field that an operation would ignore is probably a mistake in `op`.
    fn check_fields(&self) -> Result<()> {
        let (puts, of_grant) = (self.op == Op::Put, matches!(self.op, Op::Grant | Op::Revoke));
        let fields = [
            ("parent", self.parent.is_some(), puts),
            ("name", self.name.is_some(), puts),
            ("restricted", self.restricted.is_some(), puts),
            ("owner", self.owner.is_some(), puts),
            ("subject", self.subject.is_some(), of_grant),
            ("role", self.role.is_some(), of_grant),
            ("expires_at", self.expires_at.is_some(), self.op == Op::Grant),
        ];
        let stray = fields.into_iter().find(|(_, is_sent, is_taken)| *is_sent && !is_taken);
        stray.map_or(Ok(()), |(field, ..)| Err(Error::invalid(field, message!("not-for-this-op"))))
    }
}
