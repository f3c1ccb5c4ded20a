//! The one-time link that creates a platform administrator.

use orgward_core::action::Action;
use orgward_core::ids::ChainId;
use orgward_platform::audit::{self, Event};
use orgward_platform::error::Result;
use orgward_platform::fields::{Email, Name, SystemRole};
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::ToSchema;

use crate::access::{AnonymousContext, AuthContext, Changed, Privileged, Tx};
use crate::features::sessions::{self, Tokens};
use crate::features::users::links::{self, IssuedLink, Purpose};
use crate::features::users::{self, User};

const MAKE_ADMIN: &[Purpose] = &[Purpose::MakeAdmin];

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AdminSetup {
    token: Secret,
    /// An email address that has no account yet.
    email: Email,
    password: Secret,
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
    let hash =
        app.hasher.hash_new(anonymous.client_info.address, "password", &password, &email).await?;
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
            let mut events = vec![users::insert(tx, &user, Some(&hash)).await?];
            let tokens = sessions::start(tx, user.id, false).await?.move_events_into(&mut events);
            Ok(Changed::with_events(tokens, events))
        })
        .await
}
