//! Who belongs to a space, and in which role.

pub mod api;
mod dependents;
pub mod effects;
mod guard;
pub mod indirect;
mod listing;
pub(crate) mod removals;
mod seats;
mod store;
mod terms;

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_core::membership::{Authority, Change, Refusal};
use orgward_core::model::{Builtin, Model, Role};
use orgward_core::time::{Timestamp, earlier_end};
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, ExternalId, Name};
use orgward_platform::message;
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

pub use self::dependents::Stopped;
pub use self::guard::{AllowedChanges, rules};
pub(crate) use self::guard::{MembershipGuard, allow_at, is_within_bounds};
pub use self::listing::{MemberFilter, count, get, list};
pub(crate) use self::listing::{candidates, holders_of};
pub use self::seats::count_seats;
pub(crate) use self::seats::{
    SeatForecast, check_room_for_invitee, check_seat_for_invitation, has_address, seats_used,
};
pub(crate) use self::store::{MEMBERS, get as find_in, tenants_of};
pub use self::terms::MemberPatch;
use self::terms::Term;
pub(crate) use self::terms::{
    change_in_tx, check_is_future, for_lack_of_time, needs_lasting_role, raise, settle_expiries,
};
use crate::access::facts::{SpaceFacts, UserFacts};
use crate::access::requirement::{CanView, MembersAdd, MembersRemove, SpaceTransfer};
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx, Version, Versioned};
use crate::features::invitations::SentInvitation;
use crate::features::resources::grants;
use crate::features::sso::setup_links;
use crate::features::{
    delegations, groups, invitations, invite_links, keys, sessions, sign_in, users,
};

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Member {
    #[schema(example = "member")]
    object: &'static str,
    /// The id of the membership itself. Routes identify a member by their user, not by this id.
    pub id: Uuid,
    pub user_id: UserId,
    pub email: Email,
    pub display_name: Option<Name>,
    /// The user's external id.
    pub external_id: Option<ExternalId>,
    pub role: String,
    pub joined_at: Timestamp,
    /// When the member stops holding `role`.
    pub expires_at: Option<Timestamp>,
    /// If `role` is a timed one, the role that the member had before it and will return to.
    pub returns_to: Option<String>,
    /// When the membership itself ends.
    pub leaves_at: Option<Timestamp>,
    #[serde(skip)]
    role_ends_at: Option<Timestamp>,
}

impl Versioned for Member {
    fn version(&self) -> Version {
        Version::of((self.id, &self.role, &self.returns_to, self.role_ends_at, self.leaves_at))
    }
}

impl Member {
    /// The member's display name, or else their email.
    pub fn name(&self) -> &str {
        self.display_name.as_deref().unwrap_or(&self.email)
    }
}

/// The result of adding someone: a member, or an invitation.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum Added {
    Member(Member),
    Invited(SentInvitation),
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewMember {
    /// The user's UUID, external id or email.
    pub user: String,
    /// Defaults to the lowest role. Required if the level has only one role.
    pub role: Option<String>,
    /// When the membership ends. If the caller's own role ends sooner, the membership ends with it.
    pub expires_at: Option<Timestamp>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Transfer {
    /// The member who becomes the owner.
    pub user: String,
    /// The owner who steps down. Required if there are several owners and the caller is not one.
    pub from: Option<String>,
}

/// Adds an existing user directly if the caller may, and otherwise invites an email address.
pub async fn add(auth: &AuthContext, space: &SpaceRef, new: Result<NewMember>) -> Result<Added> {
    let operation = async move |tx: &Tx, by| {
        let NewMember { user, role, expires_at } = new?;
        add_in_tx(tx, by, &user, role.as_deref(), expires_at).await
    };
    auth.change(space, Action::MembershipAdded, AuditTarget::Space, operation).await
}

/// [`add`], as one step of a larger change.
pub(crate) async fn add_in_tx(
    tx: &Tx,
    by: Granted<MembersAdd>,
    name: &str,
    role: Option<&str>,
    expires_at: Option<Timestamp>,
) -> Result<Changed<Added>> {
    let space = by.space();
    let guard = MembershipGuard::new(tx, space)?;
    let found_role = guard.role_to_give(role).await?;
    guard.check_expiry("expires_at", &found_role, expires_at)?;
    if let Some(user) = addable(tx, &by, name).await? {
        if !by.is_privileged() {
            sign_in::rules::check_may_invite(
                tx,
                space.tenant(),
                &users::find(tx, user).await?.email,
            )
            .await?;
        }
        let lapse = guard.lapse(&by, &[Builtin::MembersAdd], Change::Add { user, to: &found_role });
        let leaves_at = earlier_end(expires_at, lapse);
        let joined = join(tx, by.authority(), space, user, &found_role, leaves_at).await?;
        let member = find(tx, space, user).await?;
        let revoked = invitations::revoke_superseded(tx, space.id, &member).await?;
        return Ok(Changed::with_events(Added::Member(member), joined).and(revoked));
    }
    // A tenant must not learn whether a non-member has an account.
    match Email::try_from(name.to_owned()) {
        Ok(email) => {
            let new = invitations::NewInvitation {
                email,
                display_name: None,
                role: role.map(str::to_owned),
                membership_expires_at: expires_at,
            };
            Ok(invitations::create_in_tx(tx, by.require_also()?, new).await?.map(Added::Invited))
        }
        Err(_)
            if by.is_privileged()
                || !space.is_tenant()
                || tx.model().invitations.add_existing_users =>
        {
            Err(Error::not_found("user"))
        }
        Err(_) => Err(Error::forbidden(message!("cannot-add-outsider"))),
    }
}

/// Removes a member, if the membership rules allow this caller to.
pub(crate) async fn remove_member_in_tx(
    tx: &Tx,
    by: &Authority,
    space: &SpaceFacts,
    member: &Member,
) -> Result<Vec<Event>> {
    let (guard, user) = (MembershipGuard::new(tx, space)?, member.user_id);
    guard.allow(by, Change::Remove { user, from: &*guard.role_of(member).await? }).await?;
    // Leaving is no removal, unless joining again would shed the membership's end.
    let is_leaving = tx.calling_user() == Some(user);
    if !is_leaving || member.leaves_at.is_some() {
        removals::remember(tx, space.id, member).await?;
    }
    delete_memberships(tx, space, user).await
}

async fn addable(tx: &Tx, by: &Granted<MembersAdd>, name: &str) -> Result<Option<UserId>> {
    let Some(user) = candidate_named(tx, name).await? else { return Ok(None) };
    let is_current = |member: Member| member.leaves_at.is_none_or(|end| tx.now() < end);
    if by.is_privileged()
        || store::get(tx, by.space().tenant(), user).await?.is_some_and(is_current)
    {
        return Ok(Some(user));
    }
    // External ids may be sequential, so a tenant that tried them all could collect every email.
    let is_guess = !tx.is_from_backend() && !name.contains('@') && parse_uuid(name).is_none();
    let is_open = tx.model().invitations.add_existing_users && !is_guess;
    Ok((is_open && store::is_vouched_for(tx, user).await?).then_some(user))
}

/// Finds a user who is to be given a role. Anyone can sign up with any address, so an email matches
/// only an account that has verified it, or that the backend or an identity provider created.
pub(crate) async fn candidate_named(tx: &Tx, name: &str) -> Result<Option<UserId>> {
    match UserFacts::id_named(tx, name).await? {
        Some(user) if store::is_unverified_email(tx, user, name).await? => Ok(None),
        found => Ok(found),
    }
}

/// Gives a member another role, or sets when their role or membership ends.
pub async fn change_role(
    auth: &AuthContext,
    space: &SpaceRef,
    user: &str,
    patch: Result<MemberPatch>,
) -> Result<Member> {
    let target = AuditTarget::member(user);
    let user = user.to_owned();
    let operation = async move |tx: &Tx, by| change_in_tx(tx, by, &user, patch?).await;
    auth.change(space, Action::MembershipRoleChanged, target, operation).await
}

/// Removes a member, and optionally revokes the API keys that the member created in the space.
pub async fn remove(
    auth: &AuthContext,
    space: &SpaceRef,
    user: &str,
    revoke_keys: Result<bool>,
) -> Result<()> {
    let target = AuditTarget::member(user);
    let user = user.to_owned();
    let operation = async move |tx: &Tx, by: Granted<MembersRemove>| {
        let revoke_keys = revoke_keys?;
        remove_as(tx, &by, &user, revoke_keys).await
    };
    auth.change(space, Action::MembershipRemoved, target, operation).await
}

/// Removes the calling user, which needs no permission.
pub async fn leave(auth: &AuthContext, space: &SpaceRef, revoke_keys: Result<bool>) -> Result<()> {
    let target = AuditTarget::Member(auth.self_access()?.id.to_string());
    let operation = async move |tx: &Tx, by: Granted<CanView>| {
        let revoke_keys = revoke_keys?;
        let user =
            tx.calling_user().ok_or_else(|| Error::forbidden(message!("only-user-can-leave")))?;
        remove_as(tx, &by, &user.to_string(), revoke_keys).await
    };
    auth.change(space, Action::MembershipRemoved, target, operation).await
}

async fn remove_as<N>(
    tx: &Tx,
    by: &Granted<N>,
    user: &str,
    revoke_keys: bool,
) -> Result<Changed<()>> {
    MembershipGuard::new(tx, by.space())?;
    let user = named(tx, by.space(), user).await?.user_id;
    let settled = settle_expiries(tx, by.space().tenant(), user).await?;
    let member = find(tx, by.space(), user).await?;
    tx.check_version(&member)?;
    if revoke_keys {
        by.require(Builtin::KeysManage)?;
    }
    let removed = Changed::with_events((), settled)
        .and(remove_member_in_tx(tx, by.authority(), by.space(), &member).await?);
    Ok(if revoke_keys {
        removed.and(keys::revoke_made_by(tx, by.space(), user).await?)
    } else {
        removed
    })
}

/// Gives the top role to a member, and moves the previous owner one role down. Returns the new
/// owner.
pub async fn transfer(
    auth: &AuthContext,
    space: &SpaceRef,
    transfer: Result<Transfer>,
) -> Result<Member> {
    let operation = async move |tx: &Tx, by| transfer_in_tx(tx, by, transfer?).await;
    auth.change(space, Action::SpaceTransferred, AuditTarget::Space, operation).await
}

async fn transfer_in_tx(
    tx: &Tx,
    by: Granted<SpaceTransfer>,
    Transfer { user: new_owner, from }: Transfer,
) -> Result<Changed<Member>> {
    let space = by.space();
    let guard = MembershipGuard::new(tx, space)?;
    let new_owner = named(tx, space, &new_owner).await?;
    let owner = outgoing_owner(tx, &by, guard.top_role(), from.as_deref()).await?;
    let (owner_id, new_owner_id) = (owner.user_id, new_owner.user_id);
    let from = guard.role_of(&new_owner).await?;
    let change = Change::Transfer { owner: owner_id, new_owner: new_owner_id, from: &from };
    guard.allow(by.authority(), change).await?;
    // A project's top role can be a timed one. Handing it over lengthens nobody's time.
    let lapse = guard.lapse(&by, &[Builtin::SpaceTransfer], change);
    let term = owner.term();
    let (_, stepped_down) = set_role(tx, space, owner, guard.role_after_transfer(), term).await?;
    let (new_owner, raised) = raise(tx, space, new_owner, guard.top_role(), lapse).await?;
    let transferred = Event::new(Action::SpaceTransferred, space.level.name(), space.id)
        .in_space(space.tenant(), space.id)
        .naming(owner_id)
        .naming(new_owner_id)
        .before_after(json!({"owner": owner_id}), json!({"owner": new_owner_id}));
    let revoked = invitations::revoke_superseded(tx, space.id, &new_owner).await?;
    Ok(Changed::with_events(new_owner, stepped_down).and(raised).and([transferred]).and(revoked))
}

/// The owner who steps down: the user named in `from`, or else the caller, or else the only owner.
async fn outgoing_owner(
    tx: &Tx,
    by: &Granted<SpaceTransfer>,
    top: &Role,
    from: Option<&str>,
) -> Result<Member> {
    let space = by.space();
    if let Some(from) = from {
        let owner = Some(named(tx, space, from).await?).filter(|member| member.role == top.name);
        return owner.ok_or_else(|| Error::invalid("from", message!("not-an-owner")));
    }
    if let Some(caller) = tx.calling_user().or(by.user())
        && let Some(member) = store::get(tx, space.id, caller).await?
        && member.role == top.name
    {
        return Ok(member);
    }
    match store::two_holders(tx, space.id, &top.name).await?[..] {
        [only] => find(tx, space, only).await,
        [] => Err(Error::new(Code::NoOwner, message!("no-owner-to-transfer"))),
        _ => Err(Error::invalid("from", message!("from-required"))),
    }
}

/// Gives a new space's top role to its creator.
pub(crate) async fn add_first_owner(
    tx: &Tx,
    space: &SpaceFacts,
    user: UserId,
    leaves_at: Option<Timestamp>,
) -> Result<Vec<Event>> {
    join(
        tx,
        &Authority::Unbounded,
        space,
        user,
        MembershipGuard::new(tx, space)?.top_role(),
        leaves_at,
    )
    .await
}

/// Removes a user from every tenant. The caller must hold the locks of all those tenants.
pub(crate) async fn remove_everywhere(tx: &Tx, user: UserId) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    for tenant in store::tenants_of(tx, user).await? {
        let space = tx.facts().space(tenant).await?.ok_or_else(|| Error::not_found("space"))?;
        events.extend(
            remove_member_in_tx(tx, &Authority::Unbounded, &space, &find(tx, &space, user).await?)
                .await?,
        );
    }
    Ok(events)
}

/// Ends every membership of a space that is being deleted. Returns how many.
pub(crate) async fn delete_all(tx: &Tx, space: SpaceId) -> Result<usize> {
    store::delete_all(tx, space).await
}

/// Moves a space's members, invitations and groups from one role to another. Returns the number of
/// members moved.
pub(crate) async fn rename_role(
    tx: &Tx,
    space: &SpaceFacts,
    from: &str,
    to: &Role,
) -> Result<Changed<usize>> {
    let moved = store::rename_role(tx, space.id, from, &to.name).await?;
    invitations::rename_role(tx, space.id, from, &to.name).await?;
    invite_links::rename_role(tx, space.id, from, &to.name).await?;
    groups::rename_role(tx, space, from, to).await?;
    grants::rename_min_role(tx, space.id, from, &to.name).await?;

    MembershipGuard::new(tx, space)?.check_owners().await?;
    let event = Event::new(Action::RoleRenamed, space.level.name(), space.id)
        .in_space(space.tenant(), space.id);
    let event = event
        .before_after(json!({"role": from}), json!({"role": to.name}))
        .with("members", json!(moved));
    // Whoever had a role in a project still has one, so only a tenant's roles can end delegations.
    let ended = match space.is_tenant() {
        true => delegations::end_for_non_members(tx, space.id, None).await?,
        false => Vec::new(),
    };
    Ok(Changed::new(moved, event).and(ended))
}

/// Adds a user to a space. Every new membership goes through this function. Joining a project also
/// joins its organization, with the lowest role and for as long.
pub(crate) async fn join(
    tx: &Tx,
    by: &Authority,
    space: &SpaceFacts,
    user: UserId,
    role: &Role,
    leaves_at: Option<Timestamp>,
) -> Result<Vec<Event>> {
    // Lock the user, so that they can't be deleted or join another tenant meanwhile.
    if !tx.lock_user(user).await? {
        return Err(Error::not_found("user"));
    }
    let mut events = settle_expiries(tx, space.tenant(), user).await?;
    if store::get(tx, space.id, user).await?.is_some() {
        return Err(already_member());
    }
    MembershipGuard::new(tx, space)?.allow(by, Change::Add { user, to: role }).await?;
    check_has_no_other_tenant(tx, user, space.tenant()).await?;
    let is_newcomer = space.is_tenant() || store::get(tx, space.tenant(), user).await?.is_none();
    if is_newcomer {
        seats::check_for_member(tx, space.tenant(), user).await?;
    }
    if let Some(org) = space.parent.filter(|_| is_newcomer) {
        let org = tx.facts().space(org).await?.ok_or_else(|| Error::not_found("organization"))?;
        let guard = MembershipGuard::new(tx, &org)?;
        let lowest = guard.lowest_role();
        if *by != Authority::Unbounded && lowest.id == guard.top_role().id {
            return Err(guard.explain(Refusal::OutOfReach(lowest)));
        }
        guard.allow(&Authority::Unbounded, Change::Add { user, to: lowest }).await?;
        events.push(insert(tx, &org, user, lowest, leaves_at).await?);
    }
    events.push(insert(tx, space, user, role, leaves_at).await?);
    removals::forget(tx, space, user, None).await?;
    Ok(events)
}

/// Whether the model allows only one tenant per user and this user already belongs to another.
pub(crate) async fn has_other_tenant(
    conn: &Reader,
    model: &Model,
    user: UserId,
    tenant: SpaceId,
) -> Result<bool> {
    Ok(model.signup.one_tenant_per_user
        && store::tenants_of(conn, user).await?.iter().any(|other| *other != tenant))
}

pub(crate) async fn check_has_no_other_tenant(
    tx: &Tx,
    user: UserId,
    tenant: SpaceId,
) -> Result<()> {
    if has_other_tenant(tx, tx.model(), user, tenant).await? {
        return Err(Error::new(Code::OneTenant, message!("user-has-other-tenant")));
    }
    Ok(())
}

async fn insert(
    tx: &Tx,
    space: &SpaceFacts,
    user: UserId,
    role: &Role,
    leaves_at: Option<Timestamp>,
) -> Result<Event> {
    MembershipGuard::new(tx, space)?.check_expiry("expires_at", role, leaves_at)?;
    store::insert(tx, space, user, &role.name, leaves_at).await?;
    let event = Event::on_user(Action::MembershipAdded, user).in_space(space.tenant(), space.id);
    Ok(event.before_after(json!(null), Term { former: None, leaves_at }.audit_values(&role.name)))
}

async fn set_role(
    tx: &Tx,
    space: &SpaceFacts,
    member: Member,
    role: &Role,
    term: Term,
) -> Result<(Member, Vec<Event>)> {
    let event = Event::on_user(Action::MembershipRoleChanged, member.user_id)
        .in_space(space.tenant(), space.id)
        .before_after(member.term().audit_values(&member.role), term.audit_values(&role.name));
    let member = Member { role: role.name.clone(), ..member }.with_term(term);
    store::set_role(tx, space.id, &member).await?;
    let mut events = vec![event];
    if space.is_tenant() && role.in_projects.is_none() {
        events.extend(delegations::end_for_non_members(tx, space.id, Some(member.user_id)).await?);
    }
    Ok((member, events))
}

/// Ends a membership, along with the user's invitations and delegations. Ending the membership of a
/// tenant also ends the user's roles in its projects, and all that is shared with them.
async fn delete_memberships(tx: &Tx, space: &SpaceFacts, user: UserId) -> Result<Vec<Event>> {
    let mut events = invitations::revoke_on_departure(tx, space, user).await?;
    events.extend(invite_links::revoke_made_by(tx, space, user).await?);
    events.extend(delegations::end_for(tx, space, user).await?);
    sessions::end_all_through(tx, space.id, Some(user)).await?;
    setup_links::end_made_by(tx, user, Some(space.id)).await?;
    let shares =
        if space.is_tenant() { grants::delete_all_to(tx, space.id, user).await? } else { 0 };
    for (left, level, role) in store::delete(tx, space, user).await? {
        let event = Event::on_user(Action::MembershipRemoved, user).in_space(space.tenant(), left);
        if rules(tx.model(), level)?.removal_ends_sessions {
            sessions::end_all(tx, user).await?;
        }
        let event = grants::with_count(event, if left == space.id { shares } else { 0 });
        events.push(event.before_after(json!({"role": role}), json!(null)));
    }
    Ok(events)
}

async fn named(tx: &Tx, space: &SpaceFacts, name: &str) -> Result<Member> {
    find(tx, space, UserFacts::id_named(tx, name).await?.ok_or_else(no_such_member)?).await
}

pub(crate) async fn find(tx: &Tx, space: &SpaceFacts, user: UserId) -> Result<Member> {
    store::get(tx, space.id, user).await?.ok_or_else(no_such_member)
}

pub(crate) fn already_member() -> Error {
    Error::new(Code::AlreadyMember, message!("already-member"))
}

fn no_such_member() -> Error {
    Error::not_found("member")
}
