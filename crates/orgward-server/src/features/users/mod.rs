//! Users, as the app's backend and platform administrators manage them.

pub(super) mod api;
pub mod links;
mod locking;
pub(crate) mod passwords;
mod store;

use orgward_core::action::Action;
use orgward_core::ids::{ChainId, SpaceId, UserId};
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, ExternalId, Name, Status, SystemRole, null_or_value};
use orgward_platform::mail::outbox;
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::{IntoParams, ToSchema};

use self::links::Purpose;
pub(crate) use self::locking::{lock, lock_all, lock_by_email};
pub(crate) use self::store::{administrators, is_email_of_another, trusted_address, with_email};
use crate::access::facts::UserFacts;
use crate::access::requirement::CanView;
use crate::access::{
    AuthContext, Changed, Granted, Privileged, SelfAccess, Tx, Version, Versioned,
};
use crate::features::invitations::PendingJoins;
use crate::features::{invitations, members, sessions};

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct User {
    #[schema(example = "user")]
    pub(crate) object: &'static str,
    pub id: UserId,
    pub email: Email,
    pub email_verified: bool,
    pub display_name: Option<Name>,
    pub external_id: Option<ExternalId>,
    pub status: Status,
    pub system_role: SystemRole,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
    /// Whether the backend or the operator supplied the email, which then counts as verified.
    #[serde(skip)]
    pub made_by_backend: bool,
    /// The tenant whose identity provider supplied the email. The email is trusted only in that
    /// tenant.
    #[serde(skip)]
    pub provisioned_by: Option<SpaceId>,
}

impl Versioned for User {
    fn version(&self) -> Version {
        Version::of(self)
    }
}

impl User {
    /// The display name, or else the email.
    pub fn name(&self) -> &str {
        self.display_name.as_deref().unwrap_or(&self.email)
    }

    /// Whether the email is known to belong to the user.
    pub fn is_vouched_for(&self) -> bool {
        self.email_verified || self.made_by_backend
    }

    /// A new account with an unverified email. It isn't stored yet.
    pub(crate) fn new(tx: &Tx, email: Email) -> User {
        User {
            object: "user",
            id: UserId(tx.new_id()),
            email,
            email_verified: false,
            display_name: None,
            external_id: None,
            status: Status::Active,
            system_role: SystemRole::User,
            created_at: tx.now(),
            updated_at: tx.now(),
            made_by_backend: false,
            provisioned_by: None,
        }
    }

    /// Whether this tenant can trust that the email belongs to the user.
    pub fn is_known_to(&self, tenant: SpaceId) -> bool {
        self.is_vouched_for() || self.provisioned_by == Some(tenant)
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewUser {
    email: Email,
    display_name: Option<Name>,
    external_id: Option<ExternalId>,
    #[serde(default)]
    email_verified: bool,
    /// A password with which the user can sign in.
    password: Option<Secret>,
    /// The default is `user`.
    system_role: Option<SystemRole>,
}

/// A new user, with the hash of their password.
struct HashedUser(NewUser, Option<Secret>);

impl NewUser {
    /// Hashing is slow, so it runs before the lock is taken.
    async fn hashed(self, auth: &AuthContext, _: Privileged) -> Result<HashedUser> {
        let hash = match &self.password {
            Some(password) => Some(
                passwords::hash_new(auth.app(), auth.address(), "password", password, &self.email)
                    .await?,
            ),
            None => None,
        };
        Ok(HashedUser(self, hash))
    }
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct UserPatch {
    /// A new email is unverified, unless the same request sets `email_verified`.
    email: Option<Email>,
    email_verified: Option<bool>,
    #[serde(deserialize_with = "null_or_value")]
    display_name: Option<Option<Name>>,
    #[serde(deserialize_with = "null_or_value")]
    external_id: Option<Option<ExternalId>>,
    status: Option<Status>,
    system_role: Option<SystemRole>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct UserFilter {
    /// Part of an email or a display name, ignoring case and accents, or a whole UUID or external id.
    q: Option<String>,
    #[param(inline)]
    status: Option<Status>,
    #[param(inline)]
    system_role: Option<SystemRole>,
}

pub async fn list(
    auth: &AuthContext,
    _: Privileged,
    filter: UserFilter,
    paging: &Paging,
) -> Result<List<User>> {
    store::list(auth.readers(), filter, paging).await
}

pub async fn get(auth: &AuthContext, by: Privileged, name: &str) -> Result<User> {
    named(auth.readers(), by, name).await
}

pub async fn get_own(auth: &AuthContext, me: SelfAccess) -> Result<User> {
    find(auth.readers(), me.id).await
}

/// Returns the users among `ids` who are members of the space's tenant or platform administrators.
pub async fn known_in(
    auth: &AuthContext,
    by: &Granted<CanView>,
    ids: &[UserId],
) -> Result<Vec<User>> {
    find_all(auth.readers(), ids, Some(by.space().tenant())).await
}

async fn named(conn: &Reader, _: Privileged, name: &str) -> Result<User> {
    let user = match UserFacts::id_named(conn, name).await? {
        Some(id) => store::get(conn, id).await?,
        None => None,
    };
    user.ok_or_else(|| Error::not_found("user"))
}

pub(crate) async fn get_another(tx: &Tx, by: Privileged, name: &str) -> Result<User> {
    let user = named(tx, by, name).await?;
    check_is_another(tx, &user).map(|()| user)
}

/// Refuses a change to the caller's own account. An administrator could otherwise skip the proofs,
/// such as the password, that the same change needs in their account settings.
fn check_is_another(tx: &Tx, user: &User) -> Result<()> {
    if tx.calling_user() == Some(user.id) {
        Err(Error::new(Code::SelfChange, message!("not-on-own-account")))
    } else {
        Ok(())
    }
}

pub(crate) async fn find(conn: &Reader, id: UserId) -> Result<User> {
    store::get(conn, id).await?.ok_or_else(|| Error::not_found("user"))
}

/// Returns the users among `ids` who still exist. If `tenant` is given, returns only its members
/// and platform administrators.
pub(crate) async fn find_all(
    conn: &Reader,
    ids: &[UserId],
    tenant: Option<SpaceId>,
) -> Result<Vec<User>> {
    store::get_all(conn, ids, tenant).await
}

pub async fn create(auth: &AuthContext, new: NewUser) -> Result<User> {
    let HashedUser(new, hash) = new.hashed(auth, auth.privileged()?).await?;
    let operation = async move |tx: &Tx, _: Privileged| {
        let NewUser { email, display_name, external_id, email_verified, system_role, .. } = new;
        let user = User {
            display_name,
            external_id,
            email_verified,
            system_role: system_role.unwrap_or(SystemRole::User),
            made_by_backend: true,
            ..User::new(tx, email)
        };
        let waiting = waiting_for(tx, &user).await?;
        let created = insert(tx, &user, hash.as_ref()).await?;
        let joined = join(tx, waiting, user.id).await?;
        Ok(Changed::new(user, created).and(joined))
    };
    auth.change_accounts(None, Action::UserCreated, operation).await
}

pub(crate) async fn insert(tx: &Tx, user: &User, password_hash: Option<&Secret>) -> Result<Event> {
    locking::lock_new_names(tx, None, user).await?;
    check_names_are_free(tx, user).await?;
    store::insert(tx, user).await?;
    if let Some(hash) = password_hash {
        passwords::insert(tx, user.id, hash).await?;
    }
    Ok(Event::on_user(Action::UserCreated, user.id).before_after(json!(null), audit_values(user)))
}

pub async fn update(auth: &AuthContext, name: &str, patch: Result<UserPatch>) -> Result<User> {
    let name = name.to_owned();
    let operation = async move |tx: &Tx, by: Privileged| {
        let patch = patch?;
        let old = named(tx, by, &name).await?;
        tx.check_version(&old)?;
        let email = patch.email.unwrap_or_else(|| old.email.clone());
        let user = User {
            email_verified: patch
                .email_verified
                .unwrap_or(old.email_verified && email == old.email),
            email,
            display_name: patch.display_name.unwrap_or_else(|| old.display_name.clone()),
            external_id: patch.external_id.unwrap_or_else(|| old.external_id.clone()),
            status: patch.status.unwrap_or(old.status),
            system_role: patch.system_role.unwrap_or(old.system_role),
            ..old.clone()
        };
        if (&user.email, user.email_verified) != (&old.email, old.email_verified) {
            check_is_another(tx, &user)?;
        }
        let action = match (old.status, user.status) {
            (Status::Active, Status::Suspended) => Action::UserSuspended,
            (Status::Suspended, Status::Active) => Action::UserReactivated,
            _ => Action::UserUpdated,
        };
        let was_verified = old.email_verified && old.email == user.email;
        let waiting = if was_verified { None } else { waiting_for(tx, &user).await? };
        let saved = save(tx, &old, user, action).await?;
        Ok(saved.and(join(tx, waiting, old.id).await?))
    };
    auth.change_system(Action::UserUpdated, operation).await
}

async fn waiting_for(tx: &Tx, user: &User) -> Result<Option<PendingJoins>> {
    if user.email_verified {
        PendingJoins::lock(tx, &user.email, None).await.map(Some)
    } else {
        Ok(None)
    }
}

async fn join(tx: &Tx, waiting: Option<PendingJoins>, user: UserId) -> Result<Vec<Event>> {
    match waiting {
        Some(waiting) => waiting.join(tx, user).await,
        None => Ok(Vec::new()),
    }
}

/// Stores a changed user. A new email revokes the user's one-time links and SSO confirmations. A
/// suspension revokes the links and ends the user's sessions.
pub(crate) async fn save(
    tx: &Tx,
    old: &User,
    mut user: User,
    action: Action,
) -> Result<Changed<User>> {
    if user.email != old.email {
        user.provisioned_by = None;
        // An address that the user merely typed could be a colleague's, so it keeps no id at all.
        let kept = user.is_vouched_for().then(|| user.email.domain());
        store::forget_provider_ids(tx, user.id, kept).await?;
    }
    save_from_provider(tx, old, user, action).await
}

/// Like [`save`], but a new email still counts as coming from the provider that made the account.
pub(crate) async fn save_from_provider(
    tx: &Tx,
    old: &User,
    mut user: User,
    action: Action,
) -> Result<Changed<User>> {
    if user == *old {
        return Ok(Changed::nothing(user));
    }
    if user.email == old.email {
        // An account that shares its address keeps its spelling.
        user.email = old.email.clone();
    }
    locking::lock_new_names(tx, Some(old), &user).await?;
    check_names_are_free(tx, &user).await?;
    user.updated_at = tx.now();
    store::update(tx, &user).await?;
    if user.email != old.email {
        store::forget_confirmations(tx, user.id).await?;
    }
    if user.status == Status::Suspended {
        sessions::end_all(tx, user.id).await?;
    }
    if user.email != old.email || user.status == Status::Suspended {
        links::revoke(
            tx,
            Some(user.id),
            &[Purpose::VerifyEmail, Purpose::ChangeEmail, Purpose::ResetPassword],
        )
        .await?;
    }
    let event =
        Event::on_user(action, user.id).changed_fields(&audit_values(old), &audit_values(&user));
    let event = event.with_also_changed([
        ("email", user.email != old.email),
        ("display_name", user.display_name != old.display_name),
        ("external_id", user.external_id != old.external_id),
    ]);
    Ok(Changed::new(user, event))
}

pub async fn delete(auth: &AuthContext, name: &str) -> Result<()> {
    let name = name.to_owned();
    let operation = async move |tx: &Tx, by: Privileged| {
        let user = named(tx, by, &name).await?;
        tx.check_version(&user)?;
        erase(tx, user).await
    };
    auth.change_system(Action::UserDeleted, operation).await
}

/// Deletes the account and all that depends on it, and erases the user from every audit chain.
pub(crate) async fn erase(tx: &Tx, user: User) -> Result<Changed<()>> {
    // Erase the invitations to this email only if it is known to be the user's. Otherwise anyone
    // could sign up with an address and delete the account to wipe out its invitations.
    let address = user.is_vouched_for().then_some(&user.email);
    let invited = invitations::naming(tx, user.id, address).await?;
    let tenants: Vec<_> = invited.iter().map(|(_, tenant)| *tenant).collect();
    let chains = tx.lock_chains_naming(user.id, &tenants).await?;
    let removals = members::remove_everywhere(tx, user.id).await?;
    let uninvited = invitations::erase(tx, invited).await?;
    sessions::end_all(tx, user.id).await?;
    outbox::cancel(tx, user.id.0).await?;
    store::delete(tx, user.id).await?;
    let deleted =
        Event::on_user(Action::UserDeleted, user.id).before_after(audit_values(&user), json!(null));
    let erased = |chain: ChainId| Event { chain, ..Event::on_user(Action::PersonErased, user.id) };
    Ok(Changed::new((), deleted).and(removals).and(uninvited).and(chains.into_iter().map(erased)))
}

/// Checks that no name refers to two users, whether it is read as a UUID, external id or email.
pub(crate) async fn check_names_are_free(tx: &Tx, user: &User) -> Result<()> {
    let taken = |field, message| Err(Error::new(Code::AlreadyExists, message).about(field));
    if store::is_email_of_another(tx, &user.email, user.id).await? {
        return taken("email", message!("email-taken"));
    }
    if let Some(external_id) = &user.external_id
        && store::is_name_of_another(tx, external_id, user.id).await?
    {
        return taken("external_id", message!("user-external-id-taken"));
    }
    Ok(())
}

fn audit_values(user: &User) -> serde_json::Value {
    let User { status, system_role, email_verified, .. } = user;
    json!({"status": status, "system_role": system_role, "email_verified": email_verified})
}
