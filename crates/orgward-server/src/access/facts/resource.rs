//! Loads resources with their grants, and finds the path from one up to its space.

use std::sync::Arc;

use foldhash::HashMap;
use orgward_core::ids::SpaceId;
use orgward_core::model::{Model, ResourceType};
use orgward_core::resources::{
    Grant, MAX_DEPTH, Parent, Place, ResourceFacts, ResourceName, SubjectMask, SubjectType,
};
use orgward_platform::db::{Reader, Row, Select, ToSql, params};
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use uuid::Uuid;

use super::Facts;
use crate::access::{resource_named, resource_with_id};

/// A resource and its ancestors, nearest first.
pub type Path = Vec<Arc<ResourceFacts>>;

const COLUMNS: &str = "r.id, r.name_key, r.space_id, r.kind, r.external_id, r.parent_id,
    r.parent_key, r.restricted, g.id AS grant_id, g.level, g.subject_type, g.subject_id, g.min_role,
    g.role, g.expires_at";

/// Loads those of these resources that have a row. With `subjects`, loads only the grants to them.
/// One query reads a resource and its grants, so the two are of the same moment.
pub(in crate::access) async fn load(
    conn: &Reader,
    model: &Model,
    keys: &[Uuid],
    subjects: Option<&[Uuid]>,
) -> Result<HashMap<Uuid, Arc<ResourceFacts>>> {
    let (only, values) = match subjects {
        Some(ids) => {
            let among = format!("g.subject_id IN ({})", Select::placeholders(ids.len()));
            (among, ids.iter().map(ToSql::to_sql).collect())
        }
        None => ("g.subject_type <> 'invitation'".to_owned(), params![]),
    };
    let select = format!(
        "SELECT {COLUMNS} FROM resources r
         LEFT JOIN resource_grants g ON g.resource_key = r.name_key AND {only}"
    );
    let select = Select::new(&select, values).among("r.name_key", keys);
    let rows = select.fetch_with(conn, "r.name_key", u32::MAX, |row| read(row, model)).await?;
    let mut rows = rows.into_iter().flatten().peekable();
    let mut found = HashMap::default();
    while let Some((resource, first)) = rows.next() {
        let mut grants = Vec::from_iter(first);
        while let Some((_, grant)) = rows.next_if(|(next, _)| next.key == resource.key) {
            grants.extend(grant);
        }
        grants.sort_unstable_by_key(|grant| (grant.subject, grant.id));
        found.insert(resource.key, Arc::new(ResourceFacts { grants: grants.into(), ..resource }));
    }
    Ok(found)
}

/// `None` for a resource whose type this node's model lacks.
fn read(row: &mut Row, model: &Model) -> Result<Option<(ResourceFacts, Option<Grant>)>> {
    let Some(kind) = model.resource_type_named(&row.get::<String>("kind")?) else {
        return Ok(None);
    };
    let parent_id = row.get("parent_id")?;
    let resource = ResourceFacts {
        id: row.get("id")?,
        key: row.get("name_key")?,
        space: row.get("space_id")?,
        kind: kind.id,
        name: ResourceName { kind, id: &row.get::<String>("external_id")? }.to_string().into(),
        parent: row.get::<Option<_>>("parent_key")?.map(|key| Parent { id: parent_id, key }),
        restricted: row.get("restricted")?,
        grants: Box::default(),
    };
    Ok(Some((resource, read_grant(row, model, kind)?)))
}

/// A grant that names a role that this node's model lacks gives nothing.
fn read_grant(row: &mut Row, model: &Model, kind: &ResourceType) -> Result<Option<Grant>> {
    let Some(id) = row.get("grant_id")? else { return Ok(None) };
    let subject_type: SubjectType = row.get("subject_type")?;
    let min_rank = match row.get::<String>("min_role")?.as_str() {
        "" => Some(i64::MIN),
        name => model.role_named(row.get("level")?, name).map(|role| role.rank),
    };
    let role = kind.role_named(&row.get::<String>("role")?).cloned();
    let Some((role, min_rank)) = role.zip(min_rank) else { return Ok(None) };
    let (subject, expires_at) = (row.get("subject_id")?, row.get("expires_at")?);
    Ok(Some(Grant { id, subject_type, subject, min_rank, role, expires_at }))
}

async fn load_path(
    conn: &Reader,
    model: &Model,
    key: Uuid,
    subjects: Option<&[Uuid]>,
) -> Result<Option<Path>> {
    let select = "WITH RECURSIVE chain AS (
            SELECT name_key, parent_id FROM resources WHERE name_key = $1
            UNION ALL SELECT r.name_key, r.parent_id FROM chain JOIN resources r ON r.id = chain.parent_id)
        SELECT name_key FROM chain";
    let keys: Vec<Uuid> = conn.all(select, params![key]).await?;
    if keys.is_empty() {
        return Ok(None);
    }
    let mut found = load(conn, model, &keys, subjects).await?;
    let mut walk = PathBuilder::from(key);
    while let Some(key) = walk.wanted() {
        walk.add(found.remove(&key));
    }
    Ok(walk.finish())
}

/// Follows the pointers to parents, wherever the resources are read from.
pub(in crate::access) struct PathBuilder {
    path: Path,
    wanted: Option<Uuid>,
}

impl PathBuilder {
    pub fn from(key: Uuid) -> PathBuilder {
        PathBuilder { path: Vec::new(), wanted: Some(key) }
    }

    /// The key of the next resource, until the path is complete or has turned out to be broken.
    pub fn wanted(&self) -> Option<Uuid> {
        self.wanted
    }

    pub fn add(&mut self, found: Option<Arc<ResourceFacts>>) {
        let expected = self.path.last().and_then(|child| child.parent).map(|parent| parent.id);
        // With another id, the parent has been deleted and its name used again. Reads that overlap
        // with moves could go round in a circle.
        let found = found.filter(|found| expected.is_none_or(|id| id == found.id));
        let found = found.filter(|_| self.path.len() < MAX_DEPTH);
        self.wanted = found.as_ref().and_then(|found| found.parent).map(|parent| parent.key);
        match found {
            Some(found) => {
                self.path.reserve(if self.path.is_empty() { 16 } else { 1 });
                self.path.push(found);
            }
            None => self.path.clear(),
        }
    }

    /// `None` if the resource has no row, or one of its ancestors has been deleted.
    pub fn finish(self) -> Option<Path> {
        Some(self.path).filter(|path| !path.is_empty())
    }
}

/// A resource as a check names it.
#[derive(Clone, Copy)]
pub struct ResourceQuery<'a> {
    name: ResourceName<'a>,
    /// Where the resource is if it has no row. `Some(None)` stands for the space.
    parent: Option<Option<ResourceName<'a>>>,
}

impl<'a> ResourceQuery<'a> {
    /// Reads a check's `resource` and `parent`.
    pub fn parse(model: &'a Model, resource: &'a str, parent: Option<&'a str>) -> Result<Self> {
        ResourceQuery::new(model, resource_named(model, "resource", resource)?, parent)
    }

    pub fn of_type(
        model: &'a Model,
        kind: &'a ResourceType,
        id: &'a str,
        parent: Option<&'a str>,
    ) -> Result<Self> {
        ResourceQuery::new(model, resource_with_id("resource", kind, id)?, parent)
    }

    fn new(model: &'a Model, name: ResourceName<'a>, parent: Option<&'a str>) -> Result<Self> {
        let parent = parent.map(|text| parent_named(model, name.kind, text)).transpose()?;
        Ok(ResourceQuery { name, parent })
    }
}

/// Reads the `parent` of a resource of this type. `None` stands for the space.
pub fn parent_named<'a>(
    model: &'a Model,
    of: &ResourceType,
    text: &'a str,
) -> Result<Option<ResourceName<'a>>> {
    if text == "space" {
        return Ok(None);
    }
    let parent = resource_named(model, "parent", text)?;
    if !of.parents.contains(&parent.kind.id) {
        let problem = message!("parent-of-wrong-type", kind = of.name, parent = parent.kind.name);
        return Err(Error::invalid("parent", problem));
    }
    Ok(Some(parent))
}

/// Where the resource of a check is.
pub struct Located {
    nodes: Path,
    has_row: bool,
}

impl Located {
    pub fn place(&self) -> Place<'_> {
        Place { nodes: &self.nodes, has_row: self.has_row }
    }
}

impl Facts<'_> {
    /// The path of the resource with this key. Under a lock, `subjects` limits the grants that are
    /// loaded, so that a write costs the same however widely a folder is shared.
    pub async fn path(self, key: Uuid, subjects: Option<&[Uuid]>) -> Result<Option<Path>> {
        match self {
            Facts::Cached(cache) => cache.path(key).await,
            Facts::Locked { conn, model, .. } => {
                Box::pin(load_path(conn, model, key, subjects)).await
            }
        }
    }

    async fn path_for(self, key: Uuid, subjects: SubjectMask) -> Result<Option<Path>> {
        match self {
            Facts::Cached(cache) => cache.path_for(key, subjects).await,
            Facts::Locked { .. } => self.path(key, None).await,
        }
    }

    /// `None` if Orgward can't tell where the resource is. Guessing that it sits in the space would
    /// open a restricted folder to everyone whenever an app forgot a row.
    ///
    /// The place serves only for decisions about `subjects`.
    pub async fn locate(
        self,
        space: SpaceId,
        query: ResourceQuery<'_>,
        subjects: SubjectMask,
    ) -> Result<Option<Located>> {
        if let Some(nodes) = self.path_for(query.name.key(space), subjects).await? {
            return Ok(Some(Located { nodes, has_row: true }));
        }
        let nodes = match query.parent {
            Some(Some(parent)) => self.path_for(parent.key(space), subjects).await?,
            Some(None) => Some(Path::new()),
            None => query.name.kind.parents.is_empty().then(Path::new),
        };
        Ok(nodes.map(|nodes| Located { nodes, has_row: false }))
    }
}
