//! Lists the resources that someone reaches, starting from what they hold and never from what the
//! tenant has.
//!
//! It walks down from the space, if their role counts there, and then from each resource that is
//! shared with them. A walk stops at restricted resources, and a shared resource that is reached
//! from above starts no walk of its own, so each resource comes up once.

use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};
use std::str::FromStr;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use futures_util::future::BoxFuture;
use orgward_core::ids::SpaceId;
use orgward_core::model::{PermissionSet, ResourceType, ResourceTypeId};
use orgward_core::resources::{MAX_DEPTH, Place, ResourceEvaluator};
use orgward_platform::db::{Reader, Select, ToSql, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::listing::Reach;
use super::{Resource, store};
use crate::access::AuthContext;
use crate::access::facts::Path;

/// What a query costs, in rows that are read and passed over.
const QUERY_COST: usize = 20;
/// The queries that a page may take, beyond two for each resource on it.
const SPARE_QUERIES: usize = 200;
const CONTAINERS_PER_QUERY: u32 = 100;

/// One subject's grants of one role on resources of one type. They are one range of an index.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Source {
    subject: Uuid,
    kind: String,
    role: String,
}

from_row!(Source { subject, kind, role });

impl Source {
    /// The sources that have grants, on these types, of a role with any of the permissions. Sorted.
    pub async fn all(
        conn: &Reader,
        space: SpaceId,
        who: &ResourceEvaluator,
        kinds: &[&ResourceType],
        any_of: PermissionSet,
    ) -> Result<Vec<Source>> {
        let roles = kinds.iter().flat_map(|kind| kind.roles.iter().map(move |role| (kind, role)));
        let roles = roles.filter(|(_, role)| !(role.held_here() & any_of).is_empty());
        let roles = Vec::from_iter(roles.map(|(kind, role)| params![kind.name, role.name]));
        let subjects = Vec::from_iter(who.subject_ids().iter().map(ToSql::to_sql));
        if roles.is_empty() || subjects.is_empty() {
            return Ok(Vec::new());
        }
        // A scalar subquery, so that PostgreSQL probes the index and joins nothing.
        let select = format!(
            "WITH s (subject) AS (VALUES {}), r (kind, role) AS (VALUES {})
             SELECT s.subject, r.kind, r.role FROM s CROSS JOIN r",
            vec!["(?)"; subjects.len()].join(", "),
            vec!["(?, ?)"; roles.len()].join(", "),
        );
        let has_grants =
            "(SELECT g.id FROM resource_grants g WHERE g.subject_id = s.subject AND g.space_id = ?
            AND g.kind = r.kind AND g.role = r.role ORDER BY g.id LIMIT 1) IS NOT NULL";
        let select = Select::new(&select, [subjects, roles.concat()].concat())
            .filter(has_grants, params![space]);
        let mut sources: Vec<Source> = select.fetch(conn, "s.subject", u32::MAX).await?;
        sources.sort_unstable();
        Ok(sources)
    }

    /// Keeps the source's grants `g` whose id is greater than `after`.
    pub fn narrow(&self, select: Select, space: SpaceId, after: Uuid) -> Select {
        let range =
            "g.subject_id = ? AND g.space_id = ? AND g.kind = ? AND g.role = ? AND g.id > ?";
        select.filter(range, params![self.subject, space, self.kind, self.role, after])
    }
}

/// Where a page starts. A caller could write one themselves, so nothing in it is trusted.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Cursor {
    /// The source and its last grant that was taken. `None` during the walk from the space.
    grant: Option<(Source, Uuid)>,
    /// The rows that the walk is in, from the one that it began at downwards.
    trail: Vec<Uuid>,
    /// How far the walk has come in the last of them.
    pub step: Step,
}

/// A resource's children are listed first, type by type. Then the walk goes into each of them.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) enum Step {
    #[default]
    Start,
    Children {
        kind: String,
        after: Uuid,
    },
}

impl Cursor {
    pub fn at(step: Step) -> Cursor {
        Cursor { step, ..Cursor::default() }
    }
}

impl Step {
    /// The types whose rows are yet to be listed, each with the id after which they start.
    pub fn remaining<'m>(
        &self,
        kinds: impl Iterator<Item = &'m ResourceType>,
    ) -> Vec<(&'m ResourceType, Uuid)> {
        let mut kinds = Vec::from_iter(kinds.map(|kind| (kind, Uuid::nil())));
        if let Step::Children { kind, after } = self
            && let Some(at) = kinds.iter().position(|(one, _)| one.name == *kind)
        {
            kinds.drain(..at);
            kinds[0].1 = *after;
        }
        kinds
    }
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &BASE64_URL_SAFE_NO_PAD.encode(serde_json::to_vec(self).map_err(|_| fmt::Error)?),
        )
    }
}

impl FromStr for Cursor {
    type Err = ();

    fn from_str(text: &str) -> Result<Cursor, ()> {
        let json = BASE64_URL_SAFE_NO_PAD.decode(text).map_err(drop)?;
        let cursor: Cursor = serde_json::from_slice(&json).map_err(drop)?;
        if cursor.trail.len() > MAX_DEPTH + 1 { Err(()) } else { Ok(cursor) }
    }
}

/// The space or a resource, whose unrestricted children are all reached.
#[derive(Clone, Copy)]
struct Container {
    id: Uuid,
    /// `None` for the space.
    kind: Option<ResourceTypeId>,
    height: i64,
}

/// The rest of a cursor's trail, and its step.
type Resume<'a> = (&'a [Uuid], &'a Step);

pub(super) struct Walk<'a> {
    auth: &'a AuthContext,
    space: SpaceId,
    reach: Reach<'a>,
    wanted: Vec<&'a ResourceType>,
    /// The types that can be above a wanted one.
    containers: Vec<&'a ResourceType>,
    limit: usize,
    found: Vec<Resource>,
    position: Cursor,
    /// The position after the last resource that fits on the page.
    end_of_page: Option<Cursor>,
    work_left: usize,
}

impl<'a> Walk<'a> {
    pub async fn page(
        auth: &'a AuthContext,
        space: SpaceId,
        kind: Option<&'a ResourceType>,
        reach: Reach<'a>,
        paging: &Paging,
    ) -> Result<List<Resource>> {
        let (model, limit) = (auth.facts().model(), usize::from(paging.limit));
        let all = || Vec::from_iter(model.resource_types());
        let mut walk = Walk {
            auth,
            space,
            reach,
            wanted: kind.map_or_else(all, |kind| vec![kind]),
            containers: kind.map_or_else(all, |kind| model.types_above(kind)),
            limit,
            found: Vec::new(),
            position: Cursor::default(),
            end_of_page: None,
            work_left: (2 * limit + SPARE_QUERIES) * QUERY_COST,
        };
        let has_stopped = walk.run(&paging.after()?.unwrap_or_default()).await?.is_break();
        let next = has_stopped.then(|| walk.end_of_page.unwrap_or(walk.position));
        Ok(List::continued_at(walk.found, next))
    }

    async fn run(&mut self, start: &Cursor) -> Result<ControlFlow<()>> {
        if self.reach.covers(Place::IN_SPACE) {
            let space = Container { id: self.space.0, kind: None, height: i64::MAX };
            let resume = (start.trail.get(1..).unwrap_or_default(), &start.step);
            if start.grant.is_none() && self.descend(space, resume).await?.is_break() {
                return Ok(Break(()));
            }
            if !store::has_restricted(self.auth.readers(), self.space).await? {
                return Ok(Continue(()));
            }
        }
        let kinds = [&self.wanted[..], &self.containers].concat();
        let Reach { evaluator, any_of } = self.reach;
        let mut sources =
            Source::all(self.auth.readers(), self.space, evaluator, &kinds, any_of).await?;
        sources.dedup();
        if let Some((first, _)) = &start.grant {
            sources.retain(|source| source >= first);
            self.position.grant.clone_from(&start.grant);
            if self.resume_in(&start.trail, &start.step).await?.is_break() {
                return Ok(Break(()));
            }
        }
        for source in sources {
            let after =
                start.grant.as_ref().filter(|(first, _)| *first == source).map(|(_, id)| *id);
            if self.follow(source, after.unwrap_or_default()).await?.is_break() {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }

    /// Lists the resources that one source's grants are on, and what is beneath them.
    async fn follow(&mut self, source: Source, mut after: Uuid) -> Result<ControlFlow<()>> {
        let select = format!(
            "SELECT g.id AS grant_id, {} FROM resource_grants g JOIN resources r ON r.name_key = g.resource_key
             LEFT JOIN resources p ON p.id = r.parent_id",
            store::COLUMNS
        );
        self.position = Cursor { grant: Some((source.clone(), after)), ..Cursor::default() };
        let (subjects, mut most) = (self.reach.evaluator.subject_ids(), self.room());
        loop {
            self.spend(QUERY_COST);
            let range = source.narrow(Select::new(&select, params![]), self.space, after);
            let rows = range.fetch_with(self.auth.readers(), "g.id", most, |row| {
                Ok((row.get("grant_id")?, row.nested()?))
            });
            let rows: Vec<(Uuid, Resource)> = rows.await?;
            let is_last = rows.len() < most as usize;
            let paths = self
                .auth
                .app()
                .cache
                .paths(Vec::from_iter(rows.iter().map(|(_, row)| row.key)))
                .await?;
            for ((grant, resource), path) in rows.into_iter().zip(paths) {
                if self.work_left == 0 {
                    return Ok(Break(()));
                }
                self.spend(1);
                (after, self.position) =
                    (grant, Cursor { grant: Some((source.clone(), grant)), ..Cursor::default() });
                if let Some(path) = path.filter(|path| self.starts_walk(grant, path, &subjects))
                    && self.start_at(resource, &path).await?.is_break()
                {
                    return Ok(Break(()));
                }
            }
            if is_last {
                return Ok(Continue(()));
            }
            most = (most * 2).min(Paging::MAX_LIMIT.into());
        }
    }

    /// Whether this grant is the one that stands for its resource, which isn't reached from above.
    fn starts_walk(&self, grant: Uuid, path: &Path, subjects: &[Uuid]) -> bool {
        let matching = path[0].grants.iter().filter(|grant| {
            !(grant.role.held_here() & self.reach.any_of).is_empty()
                && subjects.contains(&grant.subject)
        });
        matching.map(|grant| grant.id).min() == Some(grant)
            && (path[0].restricted || !self.reach.covers(Place::beneath(&path[1..])))
    }

    async fn start_at(&mut self, resource: Resource, path: &Path) -> Result<ControlFlow<()>> {
        let (kind, height) = (path[0].kind, resource.height);
        let goes_down = height > 0
            && self.containers.iter().any(|one| one.id == kind)
            && self.reach.covers(Place::beneath(path));
        if self.wanted.iter().any(|one| one.id == kind) && self.reach.covers(Place::at(path)) {
            // If the page ends here, the next one starts with what is beneath.
            self.position.trail.extend(goes_down.then_some(resource.row));
            if self.add(resource).is_break() {
                return Ok(Break(()));
            }
            self.position.trail.clear();
        }
        match goes_down {
            true => {
                self.descend(
                    Container { id: path[0].id, kind: Some(kind), height },
                    (&[], &Step::Start),
                )
                .await
            }
            false => Ok(Continue(())),
        }
    }

    /// Goes on in the first row of a cursor's trail, if the subject still reaches what is in it.
    async fn resume_in(&mut self, trail: &[Uuid], step: &Step) -> Result<ControlFlow<()>> {
        let Some((id, rest)) = trail.split_first() else { return Ok(Continue(())) };
        let select = "SELECT name_key, height FROM resources WHERE id = $1 AND space_id = $2";
        let read = self.auth.readers().first_with(select, params![id, self.space], |row| {
            Ok((row.get("name_key")?, row.get("height")?))
        });
        let Some((key, height)) = read.await? else { return Ok(Continue(())) };
        let path = self.auth.facts().path(key, None).await?;
        match path.filter(|path| path[0].id == *id && self.reach.covers(Place::beneath(path))) {
            Some(path) => {
                self.descend(Container { id: *id, kind: Some(path[0].kind), height }, (rest, step))
                    .await
            }
            None => Ok(Continue(())),
        }
    }

    /// Lists what is beneath a container, down to any restricted resources.
    fn descend<'s>(
        &'s mut self,
        container: Container,
        (trail, step): Resume<'s>,
    ) -> BoxFuture<'s, Result<ControlFlow<()>>> {
        Box::pin(async move {
            self.position.trail.push(container.id);
            let resumed = match trail.is_empty() {
                true => self.list_children(container, step).await?,
                false => self.resume_in(trail, step).await?,
            };
            let after = trail.first().copied().unwrap_or_default();
            if resumed.is_break() || self.enter_children(container, after).await?.is_break() {
                return Ok(Break(()));
            }
            self.position.trail.pop();
            Ok(Continue(()))
        })
    }

    async fn list_children(
        &mut self,
        container: Container,
        step: &Step,
    ) -> Result<ControlFlow<()>> {
        self.position.step = step.clone();
        if self.work_left == 0 {
            return Ok(Break(()));
        }
        let fitting = self.wanted.iter().copied().filter(|kind| container.holds(kind));
        for (kind, after) in step.remaining(fitting) {
            self.spend(QUERY_COST);
            let children = "r.parent_id = ? AND r.kind = ? AND r.id > ? AND NOT r.restricted";
            let select = store::select().filter(children, params![container.id, kind.name, after]);
            for child in select.fetch::<Resource>(self.auth.readers(), "r.id", self.room()).await? {
                self.position.step = Step::Children { kind: kind.name.clone(), after: child.row };
                if self.add(child).is_break() {
                    return Ok(Break(()));
                }
            }
        }
        Ok(Continue(()))
    }

    async fn enter_children(
        &mut self,
        container: Container,
        mut after: Uuid,
    ) -> Result<ControlFlow<()>> {
        let kinds =
            Vec::from_iter(self.containers.iter().copied().filter(|kind| container.holds(kind)));
        if container.height < 2 || kinds.is_empty() {
            return Ok(Continue(()));
        }
        let select = "SELECT id, kind, height FROM resources
            WHERE parent_id = $1 AND height > 0 AND id > $2 AND NOT restricted ORDER BY id LIMIT $3";
        loop {
            self.spend(QUERY_COST);
            let most = self.room().min(CONTAINERS_PER_QUERY);
            let rows =
                self.auth.readers().all_with(select, params![container.id, after, most], |row| {
                    Ok((row.get("id")?, row.get("kind")?, row.get("height")?))
                });
            let rows: Vec<(Uuid, String, i64)> = rows.await?;
            for (id, kind, height) in &rows {
                after = *id;
                let Some(kind) = kinds.iter().find(|one| one.name == *kind) else { continue };
                let child = Container { id: *id, kind: Some(kind.id), height: *height };
                if self.descend(child, (&[], &Step::Start)).await?.is_break() {
                    return Ok(Break(()));
                }
            }
            if rows.len() < most as usize {
                return Ok(Continue(()));
            }
        }
    }

    /// Breaks at the first resource that no longer fits, which shows that there is another page.
    fn add(&mut self, resource: Resource) -> ControlFlow<()> {
        if self.found.len() == self.limit {
            return Break(());
        }
        self.found.push(resource);
        self.end_of_page = (self.found.len() == self.limit).then(|| self.position.clone());
        Continue(())
    }

    /// How many rows it takes to fill the page and see one more.
    fn room(&self) -> u32 {
        (self.limit + 1 - self.found.len()) as u32
    }

    fn spend(&mut self, work: usize) {
        self.work_left = self.work_left.saturating_sub(work);
    }
}

impl Container {
    fn holds(self, kind: &ResourceType) -> bool {
        self.kind.is_none_or(|own| kind.parents.contains(&own))
    }
}
