//! Checks in reverse: where a user holds a permission, and who holds a permission in a space.
//!
//! A query lists the candidates, and each candidate is then evaluated as in a check. Both searches
//! find only what roles grant, so they leave out what a platform administrator may do everywhere.

use orgward_core::decide::{Decision, Grants, Reason, Via};
use orgward_core::evaluator::{CredentialLimits, Evaluator, Question, Subject, UserRights};
use orgward_core::ids::UserId;
use orgward_core::model::{Builtin, Level, PermissionId};
use orgward_platform::error::{Error, Result};
use orgward_platform::paging::{List, Paging};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::access::{AuthContext, Privileged, SpaceName, UserPrincipal};
use crate::features::members;
use crate::features::spaces::{self, Space};

#[derive(Serialize, ToSchema)]
pub struct HeldSpace {
    #[serde(flatten)]
    pub space: Space,
    /// The role that grants the permission, or the user's highest role if no permission was given.
    pub role: String,
    pub via: Via,
}

pub struct Holder {
    position: Uuid,
    pub user: UserId,
    pub external_id: Option<String>,
}

/// Reads pages of candidates until it has a full page of matches plus one, which shows that a next
/// page exists.
struct Scan<T> {
    found: Vec<T>,
    wanted: usize,
    /// The first page of candidates is no larger than the answer, and later ones double in size.
    page_size: u16,
    next: Option<Paging>,
}

impl<T> Scan<T> {
    fn new(paging: &Paging) -> Scan<T> {
        let page_size = paging.limit.saturating_add(1).min(Paging::MAX_LIMIT);
        let next = Some(Paging { limit: page_size, cursor: paging.cursor.clone() });
        Scan { found: Vec::new(), wanted: usize::from(paging.limit) + 1, page_size, next }
    }

    fn next_page(&mut self) -> Option<Paging> {
        self.next.take().filter(|_| !self.is_full())
    }

    fn read<C>(&mut self, page: List<C>) -> Vec<C> {
        self.page_size = (self.page_size * 2).min(Paging::MAX_LIMIT);
        self.next = page.next_cursor.map(|at| Paging { limit: self.page_size, cursor: Some(at) });
        page.data
    }

    fn is_full(&self) -> bool {
        self.found.len() >= self.wanted
    }
}

/// The spaces where a user holds a permission, or any role, among those the caller may ask about.
pub(crate) async fn spaces_of(
    auth: &AuthContext,
    user: &UserPrincipal,
    level: Option<Level>,
    permission: Option<PermissionId>,
    paging: &Paging,
) -> Result<List<HeldSpace>> {
    let mut scan = Scan::new(paging);
    while let Some(page) = scan.next_page() {
        for space in scan.read(spaces::held_by(auth, user, level, &page).await?) {
            if scan.is_full() {
                break;
            }
            let Some(resolved) = auth.facts().resolve_space(space.id).await? else { continue };
            let Some(by) = auth.view(resolved).await? else { continue };
            if auth.user() != Some(user.id) && !by.holds(Builtin::ChecksRun) {
                continue;
            }
            let mut evaluator = user.evaluator(auth.facts(), by.space(), auth.now()).await?;
            if let Subject::User(rights) = &mut evaluator.subject {
                rights.as_platform_admin = None;
            }
            let any_role =
                || Decision::new(Reason::Granted, evaluator.grants().and_then(Grants::highest));
            let decision = permission.map_or_else(any_role, |id| evaluator.decide(id));
            let source = decision.role.zip(decision.via).filter(|_| decision.allowed);
            scan.found.extend(source.map(|(role, via)| HeldSpace {
                space,
                role: role.name().to_owned(),
                via,
            }));
        }
    }
    Ok(List::new(scan.found, paging, |held| held.space.id))
}

/// The members who hold a permission in a space. Needs `checks:run` there.
pub async fn holders(
    auth: &AuthContext,
    space: SpaceName<'_>,
    permission: PermissionId,
    owner: Option<&str>,
    paging: &Paging,
) -> Result<List<Holder>> {
    let Some(by) = super::can_view(auth, space).await? else { return Ok(List::empty()) };
    by.require(Builtin::ChecksRun)?;
    let space = by.space();
    let owner = match owner {
        Some(name) => auth.user_named(name).await?.map(|owner| owner.id),
        None => None,
    };
    let mut scan = Scan::new(paging);
    while let Some(page) = scan.next_page() {
        for member in scan.read(members::candidates(auth, space, &page).await?) {
            let rights = UserRights {
                grants: member.grants,
                suspended: member.suspended,
                ..UserRights::default()
            };
            let evaluator = Evaluator {
                subject: Subject::User(rights),
                limits: CredentialLimits::default(),
                space_suspended: space.is_suspended(),
                now: auth.now(),
            };
            if evaluator
                .allows(Question { is_owner: owner == Some(member.user), ..permission.into() })
            {
                let (position, user) = (member.membership, member.user);
                scan.found.push(Holder { position, user, external_id: member.external_id });
            }
        }
    }
    Ok(List::new(scan.found, paging, |holder| holder.position))
}

/// Every space that a user belongs to, for the back office.
pub async fn spaces_of_user(
    auth: &AuthContext,
    _: Privileged,
    user: UserId,
    paging: &Paging,
) -> Result<List<HeldSpace>> {
    let user =
        auth.principal_named(&user.to_string()).await?.ok_or_else(|| Error::not_found("user"))?;
    spaces_of(auth, &user, None, None, paging).await
}
