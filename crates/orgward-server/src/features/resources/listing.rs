//! Lists a space's resources: all of them, those in one parent, or those that someone reaches.

use orgward_core::model::{Builtin, PermissionSet, ResourceType};
use orgward_core::resources::{Place, ResourceEvaluator};
use orgward_platform::db::params;
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::IntoParams;
use uuid::Uuid;

use super::reachable::{Cursor, Step, Walk};
use super::{Resource, purge, store};
use crate::access::requirement::CanView;
use crate::access::{
    AuthContext, Principal, ResolvedSpace, ResourceAccess, SpaceName, SpaceRef, permission_named,
    resource_named, resource_type_named,
};
use crate::features::checks::{CheckTarget, Identifier, ResourceSubject};

/// How many rows a list passes over before it ends the page early.
const MAX_PASSED_OVER: usize = 5000;

#[derive(Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ResourceFilter {
    /// Only resources of this type.
    #[serde(rename = "type")]
    pub kind: Option<String>,
    /// Only resources that sit straight in this one, given as `type:id`, or in the `space`.
    pub parent: Option<String>,
    /// Only resources on which the user holds this permission.
    pub permission: Option<String>,
    /// The user to ask about, by UUID, external id or email. It defaults to the caller.
    pub user: Option<String>,
    /// In place of `user`: the id of an API key.
    pub key: Option<String>,
    /// In place of `user`: ask about someone who is not signed in.
    pub anonymous: Option<bool>,
}

impl ResourceFilter {
    fn who(&self) -> Result<Option<Identifier<'_>>> {
        Ok(match (&self.user, &self.key, self.anonymous == Some(true)) {
            (None, None, false) => None,
            (Some(user), None, false) => Some(Identifier::Named(user)),
            (None, Some(key), false) => Some(Identifier::Key(key)),
            (None, None, true) => Some(Identifier::Anonymous),
            (_, Some(_), _) => return Err(Error::invalid("key", message!("one-subject"))),
            _ => return Err(Error::invalid("anonymous", message!("one-subject"))),
        })
    }
}

/// The resources on which someone holds any of some permissions.
#[derive(Clone, Copy)]
pub(crate) struct Reach<'a> {
    pub evaluator: &'a ResourceEvaluator,
    pub any_of: PermissionSet,
}

impl Reach<'_> {
    pub(super) fn covers(self, place: Place) -> bool {
        self.evaluator.allows_any(self.any_of, place)
    }

    fn is_whole_space(self) -> bool {
        self.any_of.iter().any(|permission| self.evaluator.allows_everywhere(permission))
    }
}

pub async fn list(
    auth: &AuthContext,
    by: &ResourceAccess,
    filter: &ResourceFilter,
    paging: &Paging,
) -> Result<List<Resource>> {
    let (model, space, who) = (auth.facts().model(), by.space(), filter.who()?);
    let is_about_others =
        who.is_some() && !filter.user.as_ref().is_some_and(|name| auth.is_user(name));
    if is_about_others || by.sees_all() {
        auth.may::<CanView>(&SpaceRef::of(space.level, space.id))
            .await?
            .require(Builtin::ChecksRun)?;
    }
    let kind =
        filter.kind.as_ref().map(|name| resource_type_named(model, "type", name)).transpose()?;
    let permission =
        filter.permission.as_ref().map(|name| permission_named(model, "permission", name));
    let any_of = permission.transpose()?.map(|id| PermissionSet::from_iter([id]));
    let subject = match who {
        Some(who) => {
            let about = CheckTarget::of(who, SpaceName::default());
            let Ok(subject) = ResourceSubject::in_space(auth, space.clone(), about).await? else {
                return Ok(List::empty());
            };
            Some(subject)
        }
        // A list of everything would be a dangerous answer to a forgotten `user`.
        None if any_of.is_some() && matches!(auth.principal(), Principal::Backend) => {
            return Err(Error::invalid("user", message!("list-needs-subject")));
        }
        None => None,
    };
    let is_narrowed = subject.is_some() || any_of.is_some() || !by.sees_all();
    let reach = is_narrowed.then(|| Reach {
        evaluator: subject.as_ref().map_or(by.evaluator(), |subject| &subject.evaluator),
        any_of: any_of.unwrap_or_else(|| model.resource_permissions()),
    });
    let page = match (filter.parent.as_deref(), reach) {
        (Some(parent), _) => match parent_row(auth, space, parent).await? {
            Some(parent) => scan(auth, space, kind, Some(parent), reach, paging).await?,
            None => List::empty(),
        },
        (None, Some(reach)) => list_for(auth, space, kind, reach, paging).await?,
        (None, None) => scan(auth, space, kind, None, None, paging).await?,
    };
    // An empty list would tell a member with no role here that the project exists.
    if page.data.is_empty()
        && paging.cursor.is_none()
        && page.next_cursor.is_none()
        && filter.parent.is_none()
        && !auth.is_acting()
        && auth.user().is_some()
    {
        by.in_space()?;
    }
    Ok(page)
}

/// The resources that someone reaches. The caller must be allowed to ask about them.
pub(crate) async fn list_for(
    auth: &AuthContext,
    space: &ResolvedSpace,
    kind: Option<&ResourceType>,
    reach: Reach<'_>,
    paging: &Paging,
) -> Result<List<Resource>> {
    match reach.is_whole_space() {
        true => scan(auth, space, kind, None, None, paging).await,
        false => Walk::page(auth, space.id, kind, reach, paging).await,
    }
}

async fn parent_row(auth: &AuthContext, space: &ResolvedSpace, name: &str) -> Result<Option<Uuid>> {
    if name == "space" {
        return Ok(Some(space.id.0));
    }
    let key = resource_named(auth.facts().model(), "parent", name)?.key(space.id);
    Ok(auth.facts().path(key, None).await?.map(|path| path[0].id))
}

/// Reads the rows of a space or of one parent, type by type, and keeps those that `reach` covers.
async fn scan(
    auth: &AuthContext,
    space: &ResolvedSpace,
    kind: Option<&ResourceType>,
    parent: Option<Uuid>,
    reach: Option<Reach<'_>>,
    paging: &Paging,
) -> Result<List<Resource>> {
    let (conn, limit) = (auth.readers(), usize::from(paging.limit));
    let needs_paths =
        reach.is_some() || parent.is_none() && purge::is_pending(conn, space.tenant()).await?;
    let step = paging.after::<Cursor>()?.map(|cursor| cursor.step).unwrap_or_default();
    let cursor_after =
        |row: &Resource| Cursor::at(Step::Children { kind: row.kind.clone(), after: row.row });
    let (mut found, mut passed_over) = (Vec::new(), 0);
    let kinds = auth.facts().model().resource_types().iter();
    for (kind, mut after) in
        step.remaining(kinds.filter(|one| kind.is_none_or(|only| only.id == one.id)))
    {
        while found.len() <= limit {
            let most = if passed_over > 0 {
                usize::from(Paging::MAX_LIMIT)
            } else {
                limit + 1 - found.len()
            };
            let select = match parent {
                Some(parent) => store::select().filter("r.parent_id = ?", params![parent]),
                None => store::select().filter("r.space_id = ?", params![space.id]),
            };
            let select = select.filter("r.kind = ? AND r.id > ?", params![kind.name, after]);
            let mut rows: Vec<Resource> = select.fetch(conn, "r.id", most as u32).await?;
            let (read, last) = (rows.len(), rows.last().map(|last| (last.row, cursor_after(last))));
            if needs_paths {
                let mut paths =
                    auth.app().cache.paths(rows.iter().map(|row| row.key)).await?.into_iter();
                let is_kept =
                    |path: Vec<_>| reach.is_none_or(|reach| reach.covers(Place::at(&path)));
                rows.retain(|_| paths.next().flatten().is_some_and(is_kept));
            }
            passed_over += read - rows.len();
            found.extend(rows);
            let Some((last, cursor)) = last.filter(|_| read == most) else { break };
            if passed_over >= MAX_PASSED_OVER && found.len() <= limit {
                return Ok(List::continued_at(found, Some(cursor)));
            }
            after = last;
        }
    }
    Ok(List::new(found, paging, cursor_after))
}
