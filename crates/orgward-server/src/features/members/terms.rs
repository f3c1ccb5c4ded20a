//! Changes a member's role, and how long they keep it or their membership.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::membership::Change;
use orgward_core::model::{Builtin, Role};
use orgward_core::time::{Timestamp, capped_end, earlier_end, ends_later};
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::null_or_value;
use orgward_platform::message;
use serde::Deserialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::{Member, MembershipGuard, delete_memberships, find, named, removals, set_role, store};
use crate::access::facts::SpaceFacts;
use crate::access::requirement::MembersUpdate;
use crate::access::{Changed, Granted, Tx};
use crate::features::invitations;

/// At least one of the fields is required.
#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct MemberPatch {
    pub role: Option<String>,
    /// With another `role`, the member returns to their former role at this time. Otherwise their
    /// timed role ends then or, if they have none, their membership does. `null` removes both ends.
    #[serde(deserialize_with = "null_or_value")]
    pub expires_at: Option<Option<Timestamp>>,
}

impl MemberPatch {
    pub fn to_role(role: &str) -> MemberPatch {
        MemberPatch { role: Some(role.to_owned()), expires_at: None }
    }
}

/// How long a member keeps their role and their membership.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Term {
    /// For a timed role: the role to return to, and when.
    pub former: Option<(String, Timestamp)>,
    pub leaves_at: Option<Timestamp>,
}

impl Term {
    fn role_ends_at(&self) -> Option<Timestamp> {
        self.former.as_ref().map(|(_, at)| *at)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        earlier_end(self.role_ends_at(), self.leaves_at)
    }

    /// The role at some time of a member who holds `role` now, and returns to `former`.
    fn role_at<'r>(&self, time: Timestamp, role: &'r Role, former: &'r Role) -> Option<&'r Role> {
        let lasts = |end: Option<Timestamp>| end.is_none_or(|end| time < end);
        lasts(self.leaves_at).then_some(if lasts(self.role_ends_at()) { role } else { former })
    }

    /// The entry for a role without an end has nothing but the role.
    pub fn audit_values(&self, role: &str) -> Value {
        if self.expires_at().is_none() {
            return json!({"role": role});
        }
        let returns_to = self.former.as_ref().map(|(role, _)| role);
        json!({"role": role, "expires_at": self.expires_at(), "returns_to": returns_to, "leaves_at": self.leaves_at})
    }
}

impl Member {
    pub(super) fn term(&self) -> Term {
        Term { former: self.returns_to.clone().zip(self.role_ends_at), leaves_at: self.leaves_at }
    }

    pub(super) fn with_term(self, term: Term) -> Member {
        let (expires_at, leaves_at) = (term.expires_at(), term.leaves_at);
        let (returns_to, role_ends_at) = term.former.unzip();
        Member { expires_at, returns_to, leaves_at, role_ends_at, ..self }
    }

    /// Moves the end of the membership to `end`, if that is later.
    pub(crate) fn staying_until(self, end: Option<Timestamp>) -> Member {
        let leaves_at = if ends_later(end, self.leaves_at) { end } else { self.leaves_at };
        Member { leaves_at, ..self }
    }

    /// The role that the member holds when no timed role is in force.
    fn lasting_role(&self) -> &str {
        self.returns_to.as_ref().unwrap_or(&self.role)
    }
}

pub(crate) fn check_is_future(tx: &Tx, field: &str, time: Option<Timestamp>) -> Result<()> {
    match time.is_some_and(|time| time <= tx.now()) {
        true => Err(Error::invalid(field, message!("time-in-past"))),
        false => Ok(()),
    }
}

/// [`change_role`](super::change_role), as one step of a larger change.
pub(crate) async fn change_in_tx(
    tx: &Tx,
    by: Granted<MembersUpdate>,
    user: &str,
    patch: MemberPatch,
) -> Result<Changed<Member>> {
    let (space, guard) = (by.space(), MembershipGuard::new(tx, by.space())?);
    let to = match (&patch.role, patch.expires_at) {
        (Some(name), _) => Some(guard.role_named(name).await?),
        (None, Some(_)) => None,
        (None, None) => return Err(Error::invalid("role", message!("role-or-expiry-required"))),
    };
    let user = named(tx, space, user).await?.user_id;
    let settled = settle_expiries(tx, space.tenant(), user).await?;
    let member = find(tx, space, user).await?;
    tx.check_version(&member)?;
    let (from, lasting) =
        (guard.role_of(&member).await?, guard.role_named(member.lasting_role()).await?);
    let to = to.unwrap_or_else(|| from.clone());
    guard.allow(by.authority(), Change::SetRole { user, from: &from, to: &to }).await?;
    guard.check_expiry("expires_at", &to, patch.expires_at.flatten())?;

    let now = tx.now();
    let edit =
        TermEdit { guard: &guard, by: &by, member: &member, to: &to, lasting: &lasting, now };
    let wanted = edit.wanted(patch.expires_at);
    edit.allow(&wanted).await?;
    let term = edit.capped(wanted);
    edit.check_gains_end_in_time(&from, &term)?;
    if member.role == to.name && term == member.term() {
        return Ok(Changed::with_events(member, settled));
    }
    let (member, events) = set_role(tx, space, member, &to, term).await?;
    let revoked = invitations::revoke_superseded(tx, space.id, &member).await?;
    Ok(Changed::with_events(member, settled).and(events).and(revoked))
}

/// A caller's change of a member's role to `to`, which may be the role that they hold already.
struct TermEdit<'a> {
    guard: &'a MembershipGuard<'a>,
    by: &'a Granted<MembersUpdate>,
    member: &'a Member,
    to: &'a Role,
    lasting: &'a Role,
    now: Timestamp,
}

impl TermEdit<'_> {
    fn keeps_role(&self) -> bool {
        self.member.role == self.to.name
    }

    fn wanted(&self, expires_at: Option<Option<Timestamp>>) -> Term {
        let old = self.member.term();
        match expires_at {
            _ if self.guard.never_expires(self.to) => Term::default(),
            None if self.keeps_role() => old,
            None => Term { former: None, ..old },
            Some(None) => Term::default(),
            Some(Some(end)) if self.to == self.lasting => {
                Term { former: None, leaves_at: Some(end) }
            }
            Some(Some(end)) => Term { former: Some((self.lasting.name.clone(), end)), ..old },
        }
    }

    async fn allow(&self, wanted: &Term) -> Result<()> {
        let (old, user, by) = (self.member.term(), self.member.user_id, self.by.authority());
        let lengthens = ends_later(wanted.leaves_at, old.leaves_at)
            || self.keeps_role() && ends_later(wanted.role_ends_at(), old.role_ends_at());
        if lengthens && by.is(user) {
            return Err(Error::new(Code::SelfChange, message!("cannot-lengthen-own-expiry")));
        }
        // An end to a membership is a removal that comes later.
        if ends_later(old.leaves_at, wanted.leaves_at) {
            if !by.is(user) {
                self.by.require(Builtin::MembersRemove)?;
            }
            self.guard.allow(by, Change::Remove { user, from: self.lasting }).await?;
        }
        if wanted.former.is_some() && *wanted != old {
            self.guard.check_may_return_to(self.lasting)?;
            // An earlier return hands the former role out for longer.
            if old.former.is_some() && self.guard.is_gain(self.to, self.lasting) {
                let change = Change::SetRole { user, from: self.to, to: self.lasting };
                self.guard.allow(by, change).await?;
            }
        }
        Ok(())
    }

    /// What a caller hands out by a timed role ends no later than that role. A demotion hands out
    /// nothing, so it lasts.
    fn capped(&self, mut term: Term) -> Term {
        let (old, lapse) = (self.member.term(), |role| self.lapse(role));
        if self.guard.is_gain(self.lasting, self.to) {
            let end = match self.keeps_role() {
                true => capped_end(term.role_ends_at(), old.role_ends_at(), lapse(self.to)),
                false => earlier_end(term.role_ends_at(), lapse(self.to)),
            };
            term.former = end.map(|end| (self.lasting.name.clone(), end));
        }
        let stays_as = if term.former.is_some() { self.lasting } else { self.to };
        Term { leaves_at: capped_end(term.leaves_at, old.leaves_at, lapse(stays_as)), ..term }
    }

    /// From when on the caller can't give the member this role.
    fn lapse(&self, to: &Role) -> Option<Timestamp> {
        let change = Change::SetRole { user: self.member.user_id, from: to, to };
        match self.guard.is_within_bounds(self.by.authority(), change) {
            true => self.guard.lapse(self.by, &[Builtin::MembersUpdate], change),
            false => Some(self.now),
        }
    }

    /// A membership has room for one timed role. So where the member has one already, as in a timed
    /// demotion, not all that they gain can be cut to the caller's time.
    fn check_gains_end_in_time(&self, from: &Role, new: &Term) -> Result<()> {
        let old = self.member.term();
        let ends = [old.role_ends_at(), old.leaves_at, new.role_ends_at()];
        let lapses = [self.to, self.lasting].map(|role| self.lapse(role));
        let is_too_late = |time: Timestamp| {
            new.role_at(time, self.to, self.lasting).is_some_and(|role| {
                let was = old.role_at(time, from, self.lasting);
                was.is_none_or(|was| self.guard.is_gain(was, role))
                    && self.lapse(role).is_some_and(|lapse| lapse <= time)
            })
        };
        match ends.into_iter().chain(lapses).flatten().any(is_too_late) {
            true => Err(needs_lasting_role()),
            false => Ok(()),
        }
    }
}

/// Gives a member a higher role, for good or until `end`. The caller has checked the rules.
pub(crate) async fn raise(
    tx: &Tx,
    space: &SpaceFacts,
    member: Member,
    role: &Role,
    end: Option<Timestamp>,
) -> Result<(Member, Vec<Event>)> {
    let term = match MembershipGuard::new(tx, space)?.never_expires(role) {
        true => Term::default(),
        false => Term {
            former: end.map(|end| (member.lasting_role().to_owned(), end)),
            leaves_at: member.leaves_at,
        },
    };
    set_role(tx, space, member, role, term).await
}

/// Ends those of a user's memberships and timed roles in a tenant whose time has come.
pub(crate) async fn settle_expiries(tx: &Tx, tenant: SpaceId, user: UserId) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    for id in store::overdue(tx, tenant, user).await? {
        let found = tx.facts().space(id).await?.zip(store::get(tx, id, user).await?);
        let Some((space, member)) = found else { continue };
        if member.leaves_at.is_some_and(|end| end <= tx.now()) {
            removals::remember(tx, id, &member).await?;
            events.extend(delete_memberships(tx, &space, user).await?);
        } else {
            let role = MembershipGuard::new(tx, &space)?.role_named(member.lasting_role()).await?;
            let term = Term { former: None, ..member.term() };
            events.extend(set_role(tx, &space, member, &role, term).await?.1);
        }
    }
    let marked = events.into_iter().map(|event| match event.action {
        Action::MembershipRemoved | Action::MembershipRoleChanged => {
            event.with("reason", json!("expired"))
        }
        _ => event,
    });
    Ok(marked.collect())
}

pub(crate) fn needs_lasting_role() -> Error {
    Error::new(Code::RoleOutOfReach, message!("needs-lasting-role"))
}

/// Words the refusal of something that the caller may do now, but not once their timed roles end.
pub(crate) fn for_lack_of_time(error: Error) -> Error {
    if error.is_refusal() { needs_lasting_role() } else { error }
}
