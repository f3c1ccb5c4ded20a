//! The filter that an app puts into its own query, to list the rows that someone may see.
//!
//! What someone holds changes only at a resource that is restricted or is shared with them. So the
//! filter is built from those resources, and from what is beneath the ones that differ from the
//! default.

use foldhash::HashSet;
use orgward_core::decide::Reason;
use orgward_core::evaluator::Question;
use orgward_core::ids::SpaceId;
use orgward_core::model::{Builtin, PermissionId, PermissionSet, ResourceType, ResourceTypeId};
use orgward_core::resources::{Place, ResourceEvaluator, ResourceFacts};
use orgward_platform::db::{Select, from_row, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::reachable::Source;
use crate::access::requirement::CanView;
use crate::access::{AuthContext, SpaceRef};
use crate::features::checks::{self, CheckTarget, ResourceSubject};

const MAX_ENTRIES: usize = 100_000;
const ROWS_PER_QUERY: u32 = 1000;
const PARENTS_PER_QUERY: usize = 200;

#[derive(Default, Serialize, ToSchema)]
pub struct ResourceFilters {
    #[serde(flatten)]
    filter: RowFilter,
    /// The filter for the rows that the user owns. Present only if their role's `own` makes a
    /// difference.
    #[serde(skip_serializing_if = "Option::is_none")]
    if_owner: Option<RowFilter>,
    /// Why the filter lets nothing through, if it is for a cause such as `invalid_token` or
    /// `unknown_space`.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<Reason>,
}

impl ResourceFilters {
    fn refusing(reason: Reason) -> ResourceFilters {
        ResourceFilters { reason: Some(reason), ..ResourceFilters::default() }
    }
}

#[derive(Default, Serialize, ToSchema)]
struct RowFilter {
    /// The answer for a row that neither list names.
    default: bool,
    /// Rows by their own id. This list comes first.
    ids: FilterLists,
    /// Rows by their direct parent, as `type:id`.
    parents: FilterLists,
}

#[derive(Default, Serialize, ToSchema)]
struct FilterLists {
    allow: Vec<String>,
    deny: Vec<String>,
}

impl FilterLists {
    fn add(&mut self, allows: bool, name: &str) {
        if allows { &mut self.allow } else { &mut self.deny }.push(name.to_owned());
    }

    fn len(&self) -> usize {
        self.allow.len() + self.deny.len()
    }

    fn sort(&mut self) {
        self.allow.sort_unstable();
        self.deny.sort_unstable();
    }
}

/// An unknown space, user or token gets the filter that allows nothing, as a check gets a denial.
pub(crate) async fn build(
    auth: &AuthContext,
    about: CheckTarget<'_>,
    kind: &ResourceType,
    permission: PermissionId,
) -> Result<ResourceFilters> {
    let Some(space) = checks::space_named(auth, about.space).await? else {
        return Ok(ResourceFilters::refusing(Reason::UnknownSpace));
    };
    if auth.tenant_access(space.clone()).await?.is_none() {
        return Ok(ResourceFilters::refusing(Reason::UnknownSpace));
    }
    match auth.may::<CanView>(&SpaceRef::of(space.level, space.id)).await {
        Err(error) if error.code == Code::NotFound => {
            return Err(Error::forbidden(message!(
                "needs-permission",
                name = Builtin::ChecksRun.name()
            )));
        }
        by => by?.require(Builtin::ChecksRun)?,
    }
    let subject = match ResourceSubject::in_space(auth, space, about).await? {
        Ok(subject) => subject,
        Err(reason) => return Ok(ResourceFilters::refusing(reason)),
    };
    let [outright, as_owner] =
        [false, true].map(|is_owner| Question { is_owner, ..permission.into() });
    let filter = Builder::new(auth, &subject, kind, outright).build().await?;
    let if_owner = match !filter.default && subject.evaluator.allows(as_owner, Place::IN_SPACE) {
        true => Some(Builder::new(auth, &subject, kind, as_owner).build().await?),
        false => None,
    };
    Ok(ResourceFilters { filter, if_owner, reason: None })
}

struct Child {
    id: Uuid,
    name_key: Uuid,
    kind: String,
    external_id: String,
    height: i64,
}

from_row!(Child { id, name_key, kind, external_id, height });

const CHILDREN: &str = "SELECT id, name_key, kind, external_id, height FROM resources";

struct Builder<'a> {
    auth: &'a AuthContext,
    space: SpaceId,
    evaluator: &'a ResourceEvaluator,
    kind: &'a ResourceType,
    /// The types that can be above `kind`.
    above: Vec<&'a ResourceType>,
    question: Question,
    filter: RowFilter,
    /// The rows that have been dealt with.
    seen: HashSet<Uuid>,
    /// Rows that pass down the opposite of the default, and whose children are yet to be read.
    waiting: Vec<Uuid>,
}

impl<'a> Builder<'a> {
    fn new(
        auth: &'a AuthContext,
        subject: &'a ResourceSubject,
        kind: &'a ResourceType,
        question: Question,
    ) -> Self {
        let (evaluator, above) = (&subject.evaluator, auth.facts().model().types_above(kind));
        let filter = RowFilter {
            default: evaluator.allows(question, Place::IN_SPACE),
            ..RowFilter::default()
        };
        let (space, seen, waiting) = (subject.space.id, HashSet::default(), Vec::new());
        Builder { auth, space, evaluator, kind, above, question, filter, seen, waiting }
    }

    async fn build(mut self) -> Result<RowFilter> {
        if self.evaluator.allows_everywhere(self.question) {
            return Ok(self.filter);
        }
        let has_restricted = super::store::has_restricted(self.auth.readers(), self.space).await?;
        if self.filter.default && has_restricted {
            self.examine_restricted().await?;
        }
        if !self.filter.default || has_restricted {
            self.examine_shared().await?;
        }
        while !self.waiting.is_empty() {
            let parents =
                self.waiting.split_off(self.waiting.len().saturating_sub(PARENTS_PER_QUERY));
            self.follow(&parents).await?;
            if has_restricted && !self.filter.default {
                self.examine_restricted_in(&parents).await?;
            }
        }
        self.filter.ids.sort();
        self.filter.parents.sort();
        Ok(self.filter)
    }

    fn relevant_types(&self) -> Vec<&'a ResourceType> {
        let others = self.above.iter().copied().filter(|kind| kind.id != self.kind.id);
        others.chain([self.kind]).collect()
    }

    async fn examine_restricted(&mut self) -> Result<()> {
        for kind in self.relevant_types() {
            let mut after = Some(Uuid::nil());
            while let Some(start) = after {
                let select = Select::new(CHILDREN, params![]);
                let select = select.filter(
                    "space_id = ? AND kind = ? AND restricted AND id > ?",
                    params![self.space, kind.name, start],
                );
                let rows: Vec<Child> =
                    select.fetch(self.auth.readers(), "id", ROWS_PER_QUERY).await?;
                after = rows.get(ROWS_PER_QUERY as usize - 1).map(|last| last.id);
                self.examine(rows.iter().map(|row| row.name_key)).await?;
            }
        }
        Ok(())
    }

    async fn examine_shared(&mut self) -> Result<()> {
        let (conn, wanted) =
            (self.auth.readers(), PermissionSet::from_iter([self.question.permission]));
        for source in
            Source::all(conn, self.space, self.evaluator, &self.relevant_types(), wanted).await?
        {
            let mut after = Some(Uuid::nil());
            while let Some(start) = after {
                let select =
                    Select::new("SELECT g.id, g.resource_key FROM resource_grants g", params![]);
                let rows = source.narrow(select, self.space, start).fetch_with(
                    conn,
                    "g.id",
                    ROWS_PER_QUERY,
                    |row| Ok((row.get("id")?, row.get("resource_key")?)),
                );
                let rows: Vec<(Uuid, Uuid)> = rows.await?;
                after = rows.get(ROWS_PER_QUERY as usize - 1).map(|(id, _)| *id);
                self.examine(rows.iter().map(|(_, key)| *key)).await?;
            }
        }
        Ok(())
    }

    /// The restricted rows of the filter's type that their parent would let through.
    async fn examine_restricted_in(&mut self, parents: &[Uuid]) -> Result<()> {
        let select = Select::new(CHILDREN, params![]).among("parent_id", parents);
        let select = select.filter("kind = ? AND restricted", params![self.kind.name]);
        let rows: Vec<Child> = select.fetch(self.auth.readers(), "parent_id", u32::MAX).await?;
        for some in rows.chunks(ROWS_PER_QUERY as usize) {
            self.examine(some.iter().map(|row| row.name_key)).await?;
        }
        Ok(())
    }

    /// Decides resources at which the answer may change, as checks on them would.
    async fn examine(&mut self, keys: impl Iterator<Item = Uuid>) -> Result<()> {
        for path in self.auth.app().cache.paths(keys).await?.into_iter().flatten() {
            let resource: &ResourceFacts = &path[0];
            if !self.seen.insert(resource.id) {
                continue;
            }
            let places = [Place::at(&path), Place::beneath(&path), Place::beneath(&path[1..])];
            let [itself, beneath, from_parent] =
                places.map(|place| self.evaluator.allows(self.question, place));
            if resource.kind == self.kind.id && itself != from_parent {
                self.filter.ids.add(itself, &resource.name[self.kind.name.len() + 1..]);
            }
            if beneath != self.filter.default
                && self.above.iter().any(|kind| kind.id == resource.kind)
            {
                self.add_parent(resource.kind, &resource.name);
                self.waiting.push(resource.id);
            }
        }
        self.check_size()
    }

    /// Children that are neither restricted nor shared pass down what their parent does.
    async fn follow(&mut self, parents: &[Uuid]) -> Result<()> {
        let select = Select::new(CHILDREN, params![]).among("parent_id", parents);
        let select = select
            .among("kind", self.above.iter().map(|kind| &kind.name))
            .filter("NOT restricted", params![]);
        let most = (2 * MAX_ENTRIES + self.seen.len()) as u32;
        let rows: Vec<Child> = select.fetch(self.auth.readers(), "parent_id", most + 1).await?;
        if rows.len() > most as usize {
            return Err(too_large());
        }
        for row in rows {
            let kind = self.above.iter().find(|kind| kind.name == row.kind).map(|kind| kind.id);
            if let Some(kind) = kind.filter(|_| self.seen.insert(row.id)) {
                self.add_parent(kind, &format!("{}:{}", row.kind, row.external_id));
                self.waiting.extend((row.height > 0).then_some(row.id));
            }
        }
        self.check_size()
    }

    fn add_parent(&mut self, kind: ResourceTypeId, name: &str) {
        if self.kind.parents.contains(&kind) {
            self.filter.parents.add(!self.filter.default, name);
        }
    }

    fn check_size(&self) -> Result<()> {
        let entries = self.filter.ids.len() + self.filter.parents.len();
        if entries > MAX_ENTRIES { Err(too_large()) } else { Ok(()) }
    }
}

fn too_large() -> Error {
    Error::new(Code::TooLarge, message!("filter-too-large", most = MAX_ENTRIES))
}
