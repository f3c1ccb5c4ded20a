//! The input for creating and changing a space, and which callers may set each field.

use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{ExternalId, Name, Status, check_size, null_or_value};
use orgward_platform::message;
use serde::Deserialize;
use utoipa::ToSchema;

use super::{Space, store};
use crate::access::Tx;
use crate::features::plans::offers;
use crate::json_object::JsonObject;

/// The first segments of Orgward's own paths, current and planned. An external id can be the first
/// segment of a path, so it must not be one of these. The list can't grow, because an existing
/// space may already have any other id.
const RESERVED: [&str; 27] = [
    ".well-known",
    "access",
    "admin",
    "app",
    "assets",
    "docs",
    "favicon.ico",
    "forgot-password",
    "healthz",
    "invitations",
    "login",
    "logout",
    "metrics",
    "oauth",
    "oidc",
    "openapi.json",
    "readyz",
    "reset-password",
    "robots.txt",
    "saml",
    "scim",
    "setup",
    "signup",
    "sso",
    "static",
    "v1",
    "verify-email",
];

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewSpace {
    pub(super) name: Name,
    /// For a project, the UUID or external id of its organization. If this is left out, the project
    /// is a tenant.
    pub(super) org: Option<String>,
    /// Any JSON object of up to 16 KiB.
    #[schema(value_type = Option<Object>)]
    pub(super) metadata: Option<JsonObject>,
    /// The user who gets the top role. Only the backend may set this, and it must do so for a
    /// tenant.
    pub(super) owner: Option<String>,
    /// Your own id for the space. Only the backend may set this.
    pub(super) external_id: Option<ExternalId>,
    /// The tenant's plan. Only the backend may set this.
    pub(super) plan: Option<String>,
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct SpacePatch {
    name: Option<Name>,
    /// Replaces the whole metadata object.
    #[serde(deserialize_with = "null_or_value")]
    #[schema(value_type = Option<Object>)]
    metadata: Option<Option<JsonObject>>,
    /// Whether the tenant accepts only sessions that have passed TOTP. Only a tenant has this
    /// setting.
    require_totp: Option<bool>,
    /// Whether resources may be shared with `anyone`. While this is off, such grants don't count.
    /// Only a tenant has this setting.
    public_sharing: Option<bool>,
    /// Your own id for the space. Only the backend may set this.
    external_id: Option<ExternalId>,
    /// The tenant's plan. Only the backend may set this.
    plan: Option<String>,
    /// Suspends or reactivates the space. Only the backend may set this.
    status: Option<Status>,
    /// Your app's own pricing id. Only the backend may set this.
    #[serde(deserialize_with = "null_or_value")]
    tier_id: Option<Option<ExternalId>>,
}

impl NewSpace {
    pub(super) fn check_privilege(&self, is_privileged: bool) -> Result<()> {
        let given = [
            ("owner", self.owner.is_some()),
            ("external_id", self.external_id.is_some()),
            ("plan", self.plan.is_some()),
        ];
        only_if(is_privileged, &given)
    }
}

impl SpacePatch {
    /// A patch of the fields that a billing update can also change.
    pub(crate) fn of_billing(
        plan: Option<String>,
        status: Option<Status>,
        tier_id: Option<Option<ExternalId>>,
        is_privileged: bool,
    ) -> Result<SpacePatch> {
        let patch = SpacePatch { plan, status, tier_id, ..SpacePatch::default() };
        patch.check_privilege(is_privileged).map(|()| patch)
    }

    pub(super) fn check_privilege(&self, is_privileged: bool) -> Result<()> {
        let given = [
            ("external_id", self.external_id.is_some()),
            ("plan", self.plan.is_some()),
            ("status", self.status.is_some()),
            ("tier_id", self.tier_id.is_some()),
        ];
        only_if(is_privileged, &given)
    }

    pub(super) fn applied_to(self, old: Space) -> Space {
        Space {
            name: self.name.unwrap_or(old.name),
            metadata: self.metadata.map_or(old.metadata, Option::unwrap_or_default),
            external_id: self.external_id.map_or(old.external_id, |id| id.to_string()),
            plan: self.plan.or(old.plan),
            status: self.status.unwrap_or(old.status),
            tier_id: self.tier_id.unwrap_or(old.tier_id),
            require_totp: self.require_totp.unwrap_or(old.require_totp),
            public_sharing: self.public_sharing.unwrap_or(old.public_sharing),
            ..old
        }
    }
}

fn only_if(is_privileged: bool, given: &[(&str, bool)]) -> Result<()> {
    match given.iter().find(|(_, is_given)| *is_given && !is_privileged) {
        Some((field, _)) => Err(Error::forbidden(message!("field-needs-backend", field))),
        None => Ok(()),
    }
}

/// Checks a space that is about to be stored.
pub(super) async fn check(tx: &Tx, space: &Space) -> Result<()> {
    check_size("metadata", space.metadata.text().len(), 16)?;
    let of_tenants = [
        ("plan", space.plan.is_some()),
        ("tier_id", space.tier_id.is_some()),
        ("require_totp", space.require_totp),
        ("public_sharing", !space.public_sharing),
    ];
    if let Some((field, _)) = of_tenants.iter().find(|field| field.1 && space.org_id.is_some()) {
        return Err(Error::invalid(field, message!("field-of-organization")));
    }
    space.plan.as_ref().map(|plan| offers::named(tx.model(), plan)).transpose()?;
    if RESERVED.contains(&space.external_id.as_str()) {
        return Err(Error::invalid("external_id", message!("external-id-reserved")));
    }
    if store::is_name_of_another(tx, space).await? {
        return Err(Error::new(
            Code::AlreadyExists,
            message!("space-external-id-taken", level = space.level),
        )
        .about("external_id"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_reserved_segments_are_the_released_ones() {
        let released = ".well-known access admin app assets docs favicon.ico forgot-password healthz invitations \
        login logout metrics oauth oidc openapi.json readyz reset-password robots.txt saml scim \
        setup signup sso static v1 verify-email";
        assert_eq!(super::RESERVED.join(" "), released);
    }
}
