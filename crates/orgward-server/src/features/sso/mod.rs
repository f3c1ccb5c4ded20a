//! Single sign-on: a tenant's connection to its identity provider, by SAML 2.0 or OpenID Connect.

mod admission;
pub(super) mod api;
pub mod confirmation;
pub mod domains;
mod enrolment;
pub mod flow;
pub(crate) mod groups;
mod identities;
pub mod lookup;
pub(crate) mod oidc;
mod own_accounts;
mod pending;
pub(crate) mod reach;
mod refresh;
pub mod replacement;
mod review;
pub mod saml;
mod setup;
pub mod setup_links;
mod store;
pub mod test_sign_in;
pub(crate) mod web;

use orgward_core::chain::Digest;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::membership::Authority;
use orgward_core::model::{Builtin, Model, Role};
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

pub(crate) use self::enrolment::{
    admits_uninvited, create_account, default_role, enrol, is_account_trusted, is_within_reach,
};
pub(crate) use self::identities::vouches_for_address;
pub(crate) use self::own_accounts::{follow_provider, hand_over};
use self::pending::PendingSettings;
pub use self::pending::SsoPendingSettings;
pub(crate) use self::review::review_due;
pub use self::setup::{SsoSettings, remove, save};
pub(crate) use self::store::rename_role;
use crate::access::facts::SpaceFacts;
use crate::access::requirement::{OfTenant, SsoManage};
use crate::access::{AuthContext, Granted, Roles, Version, Versioned};
use crate::app::App;
use crate::features::members;

/// How long before a connection's last certificate expires the warnings begin.
const WARN_AHEAD: Duration = Duration::days(30);

pub type Manager = Granted<OfTenant<SsoManage>>;

/// A provider's settings. They include secrets, so the type doesn't implement `Debug`.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Provider {
    Saml(saml::Provider),
    Oidc(oidc::Provider),
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum SsoKind {
    Saml,
    Oidc,
}

impl Provider {
    /// The provider's protocol, and its entity id or issuer.
    fn identity(&self) -> (SsoKind, &str) {
        match self {
            Provider::Saml(saml) => (SsoKind::Saml, &saml.metadata.entity_id),
            Provider::Oidc(oidc) => (SsoKind::Oidc, &oidc.issuer),
        }
    }

    /// Whether these settings accept assertions only from parties that `old` already trusted. Both
    /// must have the same identity.
    fn trusts_no_more_than(&self, old: &Provider) -> bool {
        match (self, old) {
            (Provider::Saml(new), Provider::Saml(old)) => {
                let is_known = |certificate| old.metadata.certificates.contains(certificate);
                if new.metadata_url.is_some() {
                    new.metadata_url == old.metadata_url
                } else {
                    new.metadata.certificates.iter().all(is_known)
                }
            }
            (Provider::Oidc(new), Provider::Oidc(old)) => new.client_id == old.client_id,
            _ => false,
        }
    }

    /// Whether these settings differ from `old` in nothing that could stop sign-ins, other than a
    /// client secret.
    fn works_like(&self, old: &Provider) -> bool {
        self.identity() == old.identity()
            && match (self, old) {
                (Provider::Saml(new), Provider::Saml(old)) => {
                    new.metadata == old.metadata
                        || (new.metadata_url.is_some() && new.metadata_url == old.metadata_url)
                }
                _ => self.trusts_no_more_than(old),
            }
    }

    /// Tells whether the settings have changed between two steps of a sign-in.
    fn fingerprint(&self) -> Digest {
        Digest::of(serde_json::to_vec(self).unwrap_or_default())
    }

    fn saml(&self) -> Option<&saml::Provider> {
        if let Provider::Saml(saml) = self { Some(saml) } else { None }
    }

    fn oidc(&self) -> Option<&oidc::Provider> {
        if let Provider::Oidc(oidc) = self { Some(oidc) } else { None }
    }

    /// When the provider's last certificate expires, if that is soon or has already happened.
    fn runs_out(&self, now: Timestamp) -> Option<Timestamp> {
        let last = self
            .saml()?
            .metadata
            .certificates
            .iter()
            .map(|certificate| certificate.expires_at)
            .max();
        last.filter(|expiry| *expiry <= now.plus(WARN_AHEAD))
    }
}

/// A tenant's SSO connection. The migration that creates `sso_connections` documents the fields.
#[derive(Clone, PartialEq)]
struct Connection {
    tenant: SpaceId,
    id: Uuid,
    provider: Provider,
    trust: Uuid,
    max_role: String,
    default_role: String,
    auto_provision: bool,
    enforce: bool,
    groups_attribute: Option<String>,
    groups_set_by: Option<UserId>,
    setup_link_id: Option<Uuid>,
    tested_at: Option<Timestamp>,
    has_untested_change: bool,
    pending: Option<PendingSettings>,
    warned_at: Option<Timestamp>,
    created_at: Timestamp,
    updated_at: Timestamp,
}

impl Versioned for Connection {
    fn version(&self) -> Version {
        let Connection { id, provider, default_role, auto_provision, enforce, .. } = self;
        let client_id = provider.oidc().map(|oidc| &oidc.client_id);
        let metadata_url = provider.saml().map(|saml| &saml.metadata_url);
        let provider = (provider.identity(), client_id, metadata_url, certificates(provider));
        let pending = self.pending.as_ref().map(PendingSettings::shown);
        // Only the time tells of a new client secret.
        let settings = (default_role, auto_provision, enforce, &self.groups_attribute);
        Version::of((id, provider, settings, pending, self.updated_at))
    }
}

impl Connection {
    fn covers_role(&self, app: &App, role: &Role) -> bool {
        app.model.role_named(role.level, &self.max_role).is_some_and(|max| role.rank <= max.rank)
    }
}

/// The URLs to enter at the identity provider. They are known before a connection exists.
#[derive(Serialize, ToSchema)]
pub struct SsoAddresses {
    /// The SAML entity id and audience. Orgward's SAML metadata is served at this URL.
    pub sp_entity_id: String,
    pub acs_url: String,
    /// The redirect URI for OpenID Connect.
    pub redirect_uri: String,
    /// The URL that starts a sign-in. Its `next` parameter is a path on this server to go to
    /// afterwards.
    pub login_url: String,
}

impl SsoAddresses {
    pub fn of(app: &App, tenant: SpaceId) -> SsoAddresses {
        let [sp_entity_id, acs_url, redirect_uri, login_url] =
            ["metadata", "acs", "callback", "login"]
                .map(|page| format!("{}/sso/{tenant}/{page}", app.settings.public_url));
        SsoAddresses { sp_entity_id, acs_url, redirect_uri, login_url }
    }
}

#[derive(Serialize, ToSchema)]
pub struct SsoConnection {
    #[schema(example = "sso_connection")]
    object: &'static str,
    pub id: Uuid,
    pub kind: SsoKind,
    /// The provider's SAML entity id, or its issuer for OpenID Connect.
    pub idp_entity_id: String,
    pub metadata_url: Option<String>,
    pub certificates: Vec<SsoCertificate>,
    pub issuer: Option<String>,
    pub client_id: Option<String>,
    #[serde(flatten)]
    pub addresses: SsoAddresses,
    pub default_role: String,
    pub auto_provision: bool,
    pub enforce: bool,
    /// The claim or attribute that lists a person's groups.
    pub groups_attribute: Option<String>,
    /// The highest role that the provider can sign in directly. A member who ranks above this role
    /// must first confirm the link between their account and the provider.
    pub reach: String,
    /// When a sign-in or a test through this provider first succeeded.
    pub tested_at: Option<Timestamp>,
    /// Whether the certificates or the client secret have changed since a sign-in last succeeded
    /// with them.
    pub has_untested_change: bool,
    /// Settings that replace those above when a test sign-in has succeeded with them.
    pub pending: Option<SsoPendingSettings>,
    /// Problems with the connection, as messages for people to read.
    pub warnings: Vec<String>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
    #[serde(skip)]
    pub setup_link_id: Option<Uuid>,
    #[serde(skip)]
    version: Version,
}

impl Versioned for SsoConnection {
    fn version(&self) -> Version {
        self.version
    }
}

#[derive(Serialize, ToSchema)]
pub struct SsoCertificate {
    pub sha256: String,
    pub expires_at: Timestamp,
}

pub async fn get(auth: &AuthContext, by: Manager) -> Result<Option<SsoConnection>> {
    let Some(connection) = store::get(auth.readers(), auth.app(), by.space().id).await? else {
        return Ok(None);
    };
    shown(auth.readers(), auth.app(), by.space(), connection).await.map(Some)
}

fn no_connection() -> Error {
    Error::new(Code::NotFound, message!("sso-not-set-up"))
}

async fn shown(
    conn: &Reader,
    app: &App,
    tenant: &SpaceFacts,
    connection: Connection,
) -> Result<SsoConnection> {
    let warnings = warnings(conn, app, tenant, &connection).await?;
    let version = connection.version();
    let Connection {
        id,
        provider,
        max_role,
        default_role,
        auto_provision,
        enforce,
        groups_attribute,
        setup_link_id,
        tested_at,
        has_untested_change,
        pending,
        created_at,
        updated_at,
        ..
    } = connection;
    let (kind, entity_id) = provider.identity();
    Ok(SsoConnection {
        object: "sso_connection",
        id,
        kind,
        idp_entity_id: entity_id.to_owned(),
        metadata_url: provider.saml().and_then(|saml| saml.metadata_url.clone()),
        certificates: certificates(&provider),
        issuer: provider.oidc().map(|oidc| oidc.issuer.clone()),
        client_id: provider.oidc().map(|oidc| oidc.client_id.clone()),
        addresses: SsoAddresses::of(app, tenant.id),
        default_role,
        auto_provision,
        enforce,
        groups_attribute,
        setup_link_id,
        reach: max_role,
        tested_at,
        has_untested_change,
        pending: pending.as_ref().map(PendingSettings::shown),
        warnings,
        created_at,
        updated_at,
        version,
    })
}

fn certificates(provider: &Provider) -> Vec<SsoCertificate> {
    let all = provider.saml().into_iter().flat_map(|saml| &saml.metadata.certificates);
    all.map(|certificate| SsoCertificate {
        sha256: certificate.sha256.clone(),
        expires_at: certificate.expires_at,
    })
    .collect()
}

async fn warnings(
    conn: &Reader,
    app: &App,
    tenant: &SpaceFacts,
    connection: &Connection,
) -> Result<Vec<String>> {
    use Builtin::*;
    let (mut warnings, now, name) = (Vec::new(), app.now(), &connection.default_role);
    let roles = Roles::load(conn, &app.model, tenant.id).await?;
    let manages = |role: &Role| {
        [MembersInvite, MembersAdd, MembersUpdate, MembersRemove]
            .iter()
            .any(|permission| role.permissions.contains(permission.id()))
    };
    match roles.named(tenant.level, name) {
        Some(role) if manages(role) => warnings.push(format!("The default role `{name}` can manage members, so everyone whom your provider lets in can too.")),
        Some(_) => {}
        None => warnings.push(format!("The default role `{name}` no longer exists. Choose another.")),
    }
    warnings.extend(connection.provider.runs_out(now).map(|expiry| expiry_warning(expiry, now)));
    let unread = connection.provider.saml().and_then(|saml| saml.refresh_error.as_ref());
    warnings.extend(unread.map(|cause| format!("The metadata's address can't be read again, so a new certificate would be missed: {cause}.")));
    if connection.provider.oidc().is_some_and(|oidc| oidc.previous_secret.is_some()) {
        warnings.push("The new client secret hasn't worked yet. Until it does, sign-ins fall back on the previous secret.".to_owned());
    } else if connection.has_untested_change {
        warnings.push(
            "No sign-in has worked since the provider's settings were changed. Test one."
                .to_owned(),
        );
    }
    if connection.pending.is_some() {
        warnings.push("The new settings are not in use yet. They replace the working ones once a test has worked.".to_owned());
    }
    if !domains::all(conn, tenant.id).await?.iter().any(|domain| domain.verified) {
        warnings
            .push("Nobody can sign in this way until one of your domains is verified.".to_owned());
    }
    Ok(warnings)
}

fn expiry_warning(expiry: Timestamp, now: Timestamp) -> String {
    let (verb, day) =
        (if expiry <= now { "expired" } else { "expires" }, expiry.format("%b %-d, %Y"));
    format!(
        "Your provider's certificate {verb} on {day}. Make a new one there, and load its metadata here before you switch to it."
    )
}

/// What an identity provider hands out has no end. So only a lasting role may let one in, whether
/// through single sign-on or with a SCIM token.
pub(crate) fn check_right_lasts(model: &Model, by: &Manager) -> Result<()> {
    let suffices =
        |then: &Authority| then.holds(Builtin::SsoManage) && then.rank() >= by.authority().rank();
    by.first_lapse(model, suffices).map_or(Ok(()), |_| Err(members::needs_lasting_role()))
}
