//! The one-time link that creates a platform administrator.

use orgward_core::action::Action;
use orgward_core::ids::ChainId;
use orgward_core::sign_in::SignInMethod;
use orgward_platform::audit::{self, Event};
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::{Email, Name, SystemRole};
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::ToSchema;

use crate::access::{AnonymousContext, AuthContext, Changed, Privileged, Tx};
use crate::features::sessions::Tokens;
use crate::features::sign_in::{self, FirstFactor};
use crate::features::users::links::{self, IssuedLink, Purpose};
use crate::features::users::{self, User};

const MAKE_ADMIN: &[Purpose] = &[Purpose::MakeAdmin];

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AdminSetup {
    token: Secret,
    /// An email address that has no account yet.
    email: Email,
    /// Required, unless the model has no passwords.
    password: Option<Secret>,
    display_name: Option<Name>,
}

/// Issues a link, and revokes the previous link.
pub async fn issue_admin_link(auth: &AuthContext) -> Result<IssuedLink> {
    let operation = async move |tx: &Tx, by| issue_admin_link_in_tx(tx, by).await;
    auth.change_system(Action::AdminLinkIssued, operation).await
}

/// [`issue_admin_link`], as one step of a larger change.
pub(crate) async fn issue_admin_link_in_tx(tx: &Tx, _: Privileged) -> Result<Changed<IssuedLink>> {
    let link = links::issue(tx, Purpose::MakeAdmin, None, None).await?;
    Ok(Changed::new(link, Event::new(Action::AdminLinkIssued, "system", ChainId::SYSTEM)))
}

/// Issues a link, unless the installation has ever issued one.
pub async fn offer_admin_link(auth: &AuthContext) -> Result<Option<IssuedLink>> {
    let operation = async |tx: &Tx, by: Privileged| match audit::has_happened(
        tx,
        ChainId::SYSTEM,
        Action::AdminLinkIssued,
    )
    .await?
    {
        true => Ok(Changed::nothing(None)),
        false => Ok(issue_admin_link_in_tx(tx, by).await?.map(Some)),
    };
    auth.change_system(Action::AdminLinkIssued, operation).await
}

/// Creates the administrator's account, and signs them in.
pub async fn set_up(anonymous: &AnonymousContext, setup: AdminSetup) -> Result<Tokens> {
    let (app, AdminSetup { token, email, password, display_name }) = (anonymous.app(), setup);
    links::open(app.db.readers(), &token, MAKE_ADMIN, app.now()).await?;
    let hash = match (password, app.model.offers(SignInMethod::Password)) {
        (None, false) => None,
        (None, true) => return Err(Error::invalid("password", message!("required"))),
        (Some(password), _) => Some(
            users::passwords::hash_new(
                app,
                anonymous.client_info.address,
                "password",
                &password,
                &email,
            )
            .await?,
        ),
    };
    let first = if hash.is_some() { FirstFactor::Password } else { FirstFactor::AdminLink };
    anonymous
        .change(async move |tx| {
            links::spend(tx, &token, MAKE_ADMIN).await?;
            let user = User {
                display_name,
                system_role: SystemRole::Admin,
                made_by_backend: true,
                ..User::new(tx, email)
            };
            tx.attribute_to(user.id);
            let mut events = vec![users::insert(tx, &user, hash.as_ref()).await?];
            let tokens =
                sign_in::finish(tx, user.id, first, None).await?.move_events_into(&mut events);
            Ok(Changed::with_events(tokens, events))
        })
        .await
}
