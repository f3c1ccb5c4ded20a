//! The requests that are refused outright when a tenant enforces single sign-on.
//! `UserPrincipal::restriction` restricts the sessions that are allowed to start.

use orgward_core::ids::SpaceId;
use orgward_platform::db::{Reader, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, SystemRole};
use orgward_platform::message;

use crate::access::Tx;
use crate::features::users::User;
use crate::features::{members, spaces};

pub(crate) async fn enforcing_tenant(conn: &Reader, email: &Email) -> Result<Option<SpaceId>> {
    let select =
        "SELECT c.tenant_id FROM domains d JOIN sso_connections c ON c.tenant_id = d.tenant_id
        WHERE d.domain = $1 AND d.verified_at IS NOT NULL AND c.enforce";
    conn.first(select, params![email.domain()]).await
}

fn sso_required_error(tx: &Tx, tenant: SpaceId) -> Error {
    let url = format!("{}/sso/{tenant}/login", tx.app().settings.public_url);
    Error::new(Code::SsoRequired, message!("sign-in-needs-sso", url))
}

pub(crate) async fn check_may_sign_in_without_sso(tx: &Tx, user: &User) -> Result<()> {
    let Some(tenant) = enforcing_tenant(tx, &user.email).await? else { return Ok(()) };
    let has_another = members::tenants_of(tx, user.id).await?.iter().any(|other| *other != tenant)
        && spaces::unused_tenant_of(tx.app(), tx, user.id).await?.is_none();
    if has_another || user.system_role == SystemRole::Admin {
        Ok(())
    } else {
        Err(sso_required_error(tx, tenant))
    }
}

pub(crate) async fn check_may_sign_up(
    tx: &Tx,
    email: &Email,
    invited_to: Option<SpaceId>,
) -> Result<()> {
    let tenant = enforcing_tenant(tx, email)
        .await?
        .filter(|tenant| invited_to.is_none_or(|inviter| inviter == *tenant));
    tenant.map_or(Ok(()), |tenant| Err(sso_required_error(tx, tenant)))
}

/// A member can't change to another email address, because their password would then give access to
/// the tenant again.
pub(crate) async fn check_may_leave_domain(tx: &Tx, user: &User) -> Result<()> {
    match enforcing_tenant(tx, &user.email).await? {
        Some(tenant) if members::find_in(tx, tenant, user.id).await?.is_some() => {
            Err(Error::new(Code::SsoRequired, message!("email-under-sso")).about("email"))
        }
        _ => Ok(()),
    }
}
