//! Finds a space, with the organization that it is in.

use std::ops::Deref;
use std::sync::Arc;

use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_core::model::Level;
use orgward_platform::error::Result;
use orgward_platform::fields::Status;

use super::cache::AuthzCache;
use super::facts::{Facts, SpaceFacts};

/// A space as a check names it. If both names are given, the project must be in the organization.
#[derive(Clone, Copy, Default)]
pub struct SpaceName<'a> {
    pub org: Option<&'a str>,
    pub project: Option<&'a str>,
}

impl<'a> SpaceName<'a> {
    pub fn at(level: Level, name: &'a str) -> SpaceName<'a> {
        let is_org = level == Level::Org;
        SpaceName { org: is_org.then_some(name), project: (!is_org).then_some(name) }
    }

    pub fn is_empty(self) -> bool {
        self.org.is_none() && self.project.is_none()
    }
}

/// A space as a route names it: by UUID or external id.
#[derive(Clone, Debug)]
pub struct SpaceRef {
    pub level: Level,
    pub name: String,
}

impl SpaceRef {
    pub fn of(level: Level, id: SpaceId) -> SpaceRef {
        SpaceRef { level, name: id.to_string() }
    }
}

/// A space, with the organization that it is in.
#[derive(Clone, Debug)]
pub struct ResolvedSpace {
    space: Arc<SpaceFacts>,
    org: Option<Arc<SpaceFacts>>,
}

impl ResolvedSpace {
    pub fn is_suspended(&self) -> bool {
        [self.space.status, self.tenant_facts().status].contains(&Status::Suspended)
    }

    /// The space itself or its organization, whichever is at `level`.
    pub fn at(&self, level: Level) -> Option<&SpaceFacts> {
        [&*self.space, self.tenant_facts()].into_iter().find(|space| space.level == level)
    }

    pub fn tenant_facts(&self) -> &SpaceFacts {
        self.org.as_ref().unwrap_or(&self.space)
    }
}

impl Deref for ResolvedSpace {
    type Target = SpaceFacts;

    fn deref(&self) -> &SpaceFacts {
        &self.space
    }
}

impl Facts<'_> {
    pub async fn resolve_space(self, id: SpaceId) -> Result<Option<ResolvedSpace>> {
        self.resolve_org(self.space(id).await?).await
    }

    async fn resolve_org(self, space: Option<Arc<SpaceFacts>>) -> Result<Option<ResolvedSpace>> {
        let Some(space) = space else { return Ok(None) };
        Ok(match space.parent {
            None => Some(ResolvedSpace { space, org: None }),
            Some(org) => self.space(org).await?.map(|org| ResolvedSpace { space, org: Some(org) }),
        })
    }
}

impl AuthzCache {
    pub async fn resolve_named(
        &self,
        SpaceName { org, project }: SpaceName<'_>,
    ) -> Result<Option<ResolvedSpace>> {
        let (level, name) = match (project, org) {
            (Some(project), _) => (Level::Project, project),
            (None, Some(org)) => (Level::Org, org),
            (None, None) => return Ok(None),
        };
        let space = Facts::Cached(self).resolve_org(self.space_named(level, name).await?).await?;
        let is_in = |space: &ResolvedSpace, name| {
            space
                .at(Level::Org)
                .is_some_and(|org| org.external_id == name || parse_uuid(name) == Some(org.id.0))
        };
        Ok(space.filter(|space| org.is_none_or(|name| is_in(space, name))))
    }
}
