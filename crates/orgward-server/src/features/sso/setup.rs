//! Saving and removing a connection.

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_core::membership::{Authority, Change};
use orgward_core::model::{Level, Role};
use orgward_core::time::Duration;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{ExternalId, null_or_value};
use orgward_platform::limits::Limit;
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::Deserialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::pending::{PendingSettings, SsoPendingAction};
use super::web::Web;
use super::{
    Connection, Manager, Provider, SsoConnection, SsoKind, certificates, no_connection, oidc, saml,
    setup_links, shown, store,
};
use crate::access::{AuditTarget, AuthContext, Changed, SpaceRef, Tx};
use crate::features::members::MembershipGuard;
use crate::features::sessions;

const SETUPS: Limit =
    Limit { message_key: "too-many-sso-changes", most: 30, window: Duration::minutes(1) };

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SsoSettings {
    /// The protocol. Required, except in a PATCH.
    kind: Option<SsoKind>,
    /// For SAML, the provider's metadata.
    metadata_xml: Option<String>,
    /// For SAML, the URL of the provider's metadata, in place of `metadata_xml`. Orgward fetches it
    /// again every day, and when a signature fails.
    metadata_url: Option<String>,
    /// For OpenID Connect, the provider's issuer URL. Send `client_id` and `client_secret` with it.
    issuer: Option<String>,
    client_id: Option<ExternalId>,
    client_secret: Option<Secret>,
    /// The role that new members get. The default is the lowest role. It can't be the top role.
    default_role: Option<String>,
    /// Whether everyone whom the provider signs in becomes a member. The default is true.
    auto_provision: Option<bool>,
    /// Whether users in the tenant's verified domains must use single sign-on, and not a password,
    /// to access the tenant. The default is false.
    enforce: Option<bool>,
    /// The claim or attribute that lists a person's groups, by its whole name. They are given with the
    /// caller's rights. `null` turns that off, and leaves the groups as they are.
    #[serde(default, deserialize_with = "null_or_value")]
    groups_attribute: Option<Option<ExternalId>>,
    /// Whether a new provider, client or certificate waits in `pending` for a test sign-in, if the
    /// present settings have worked. The default is false, but a new provider or client always
    /// waits while `enforce` is on.
    #[serde(default)]
    test_first: bool,
    /// Puts the pending settings to use without a test, or discards them. Send it without settings
    /// of a provider.
    pending: Option<SsoPendingAction>,
}

/// Settings, with the metadata of the provider that they name, if any, already loaded.
struct Prepared {
    provider: Option<Provider>,
    settings: SsoSettings,
}

impl SsoSettings {
    /// Contacts the provider, so this runs before the tenant's lock is taken.
    async fn prepare(self, auth: &AuthContext, by: Manager, is_patch: bool) -> Result<Prepared> {
        let (app, tenant) = (auth.app(), by.space().id);
        let connection = store::get(auth.readers(), app, tenant).await?;
        let old = connection.as_ref().map(|old| &old.provider);
        let is_saml = self.metadata_xml.is_some() || self.metadata_url.is_some();
        let is_oidc =
            self.issuer.is_some() || self.client_id.is_some() || self.client_secret.is_some();
        let old_kind = old.filter(|_| is_patch).map(|old| old.identity().0);
        let kind = self.kind.or(old_kind).ok_or_else(|| {
            if is_patch { no_connection() } else { Error::invalid("kind", message!("required")) }
        })?;
        if !is_saml && !is_oidc && old_kind == Some(kind) {
            return Ok(Prepared { provider: None, settings: self });
        }
        if self.pending.is_some() {
            return Err(Error::invalid("pending", message!("sso-pending-with-provider")));
        }
        app.throttle.take(SETUPS, tenant, app.now()).await?;
        let (web, old_saml) = (Web::of(app), connection.as_ref().and_then(Connection::newest_saml));
        let provider = match kind {
            SsoKind::Saml if is_oidc => {
                return Err(Error::invalid("kind", message!("sso-saml-with-client")));
            }
            SsoKind::Oidc if is_saml => {
                return Err(Error::invalid("kind", message!("sso-oidc-with-metadata")));
            }
            SsoKind::Saml => Provider::Saml(self.saml(&web, old_saml).await?),
            SsoKind::Oidc => Provider::Oidc(
                self.oidc(&web, old.and_then(Provider::oidc).filter(|_| is_patch)).await?,
            ),
        };
        Ok(Prepared { provider: Some(provider), settings: self })
    }

    async fn saml(&self, web: &Web, old: Option<&saml::Provider>) -> Result<saml::Provider> {
        let metadata_url = self.metadata_url.as_ref().map(|url| url.trim().to_owned());
        let metadata = match (&self.metadata_xml, &metadata_url) {
            (Some(xml), None) => saml::Metadata::read(xml)
                .map_err(|problem| Error::invalid("metadata_xml", problem))?,
            (None, Some(url)) => saml::Metadata::fetch(web, url)
                .await
                .map_err(|problem| Error::invalid("metadata_url", problem))?,
            _ => {
                return Err(Error::invalid("metadata_xml", message!("sso-metadata-required")));
            }
        };
        let own = match old {
            Some(old) => old.own.clone(),
            None => saml::OwnKey::generate().await?,
        };
        Ok(saml::Provider { metadata, metadata_url, refresh_error: None, own })
    }

    async fn oidc(&self, web: &Web, old: Option<&oidc::Provider>) -> Result<oidc::Provider> {
        let given = |field, value: Option<&str>, kept: Option<&String>| {
            let value = value
                .or(kept.map(String::as_str))
                .map(str::trim)
                .filter(|value| (1..=2000).contains(&value.len()));
            value
                .map(str::to_owned)
                .ok_or_else(|| Error::invalid(field, message!("sso-setting-required")))
        };
        let issuer = given("issuer", self.issuer.as_deref(), old.map(|old| &old.issuer))?;
        // Keep the old credentials only for the same issuer, or a new issuer would be sent the
        // secret.
        let old = old.filter(|old| old.issuer == issuer);
        let client_id =
            given("client_id", self.client_id.as_deref(), old.map(|old| &old.client_id))?;
        let secret = given(
            "client_secret",
            self.client_secret.as_ref().map(Secret::expose),
            old.map(|old| &old.client_secret),
        )?;
        oidc::Provider::discover(web, &issuer, client_id, secret)
            .await
            .map_err(|problem| Error::invalid("issuer", problem))
    }
}

/// Saves the connection, and also returns whether it is new.
pub async fn save(
    auth: &AuthContext,
    space: &SpaceRef,
    settings: Result<SsoSettings>,
    is_patch: bool,
) -> Result<(SsoConnection, bool)> {
    let prepared = async { settings?.prepare(auth, auth.may(space).await?, is_patch).await }.await;
    let operation = async move |tx: &Tx, by: Manager| {
        let Prepared { provider, settings } = prepared?;
        let (tenant, guard) = (by.space(), MembershipGuard::new(tx, by.space())?);
        let old = store::get(tx, tx.app(), tenant.id).await?;
        tx.check_version(&old)?;
        old.as_ref().map_or(Ok(()), |old| setup_links::check_is_own(tx, old.setup_link_id))?;
        if tx.setup_link().is_some()
            && (settings.enforce == Some(true) || settings.groups_attribute.is_some())
        {
            return Err(Error::forbidden(message!("setup-link-closed")));
        }
        let kept = old.as_ref().filter(|_| is_patch);
        let is_set_up_anew = provider.is_some();
        let connection = match (provider, &old) {
            (Some(provider), _) => {
                let max_role =
                    within_link(tx, max_role_of(tx, &by, &guard).await?, &guard).name.clone();
                match &old {
                    Some(old) => with_provider(tx, old, provider, max_role),
                    None => new_connection(tx, tenant.id, provider, max_role),
                }
            }
            (None, None) => return Err(no_connection()),
            (None, Some(old)) => match settings.pending {
                Some(SsoPendingAction::Apply) => {
                    check_may_choose_provider(tx, &by)?;
                    old.with_pending_applied(tx)?
                }
                Some(SsoPendingAction::Discard) => Connection { pending: None, ..old.clone() },
                None => old.clone(),
            },
        };
        let mut connection = Connection {
            default_role: settings
                .default_role
                .or(kept.map(|old| old.default_role.clone()))
                .unwrap_or_else(|| guard.lowest_role().name.clone()),
            auto_provision: settings
                .auto_provision
                .or(kept.map(|old| old.auto_provision))
                .unwrap_or(true),
            enforce: settings.enforce.or(kept.map(|old| old.enforce)).unwrap_or(false),
            ..connection
        };
        match settings.groups_attribute {
            Some(Some(name)) => {
                check_may_choose_provider(tx, &by)?;
                if tenant.level != Level::Org {
                    return Err(Error::invalid(
                        "groups_attribute",
                        message!("sso-groups-need-org"),
                    ));
                }
                (connection.groups_attribute, connection.groups_set_by) =
                    (Some(name.to_string()), tx.calling_user());
            }
            // Whoever chooses the provider chooses what it asserts.
            None if is_patch && is_set_up_anew && connection.groups_attribute.is_some() => {
                connection.groups_set_by = tx.calling_user()
            }
            None if is_patch => {}
            _ => (connection.groups_attribute, connection.groups_set_by) = (None, None),
        }
        let lets_in_more = |old: &Connection| {
            old.default_role != connection.default_role
                || (connection.auto_provision && !old.auto_provision)
        };
        if is_set_up_anew || old.as_ref().is_some_and(lets_in_more) {
            check_default_role(tx, &by, &guard, &connection).await?;
        }
        if let Some(old) = old.as_ref().filter(|_| is_set_up_anew)
            && must_wait(old, &connection, settings.test_first)
        {
            let Connection {
                provider,
                max_role,
                default_role,
                auto_provision,
                enforce,
                groups_attribute,
                groups_set_by,
                ..
            } = connection;
            let pending = Some(PendingSettings { provider, max_role });
            connection = Connection {
                pending,
                default_role,
                auto_provision,
                enforce,
                groups_attribute,
                groups_set_by,
                ..old.clone()
            };
        }
        if connection.enforce && connection.tested_at.is_none() {
            return Err(Error::new(Code::SsoUntested, message!("sso-untested")).about("enforce"));
        }
        // Once a member has changed the connection, it is no longer the link's.
        connection.setup_link_id = tx.setup_link().map(|link| link.id);
        let event = replace(tx, old.as_ref(), &mut connection).await?;
        Ok(Changed::with_events(
            (shown(tx, tx.app(), tenant, connection).await?, old.is_none()),
            event,
        ))
    };
    auth.change(space, Action::SsoConfigured, AuditTarget::Space, operation).await
}

/// Whether new settings must wait for a test. A released program may rely on a new certificate
/// being in use at once, so by default only a change that would otherwise be refused waits.
fn must_wait(old: &Connection, new: &Connection, test_first: bool) -> bool {
    let would_lock_out = old.enforce && new.enforce && new.tested_at.is_none();
    let is_at_risk = old.tested_at.is_some() && !new.provider.works_like(&old.provider);
    is_at_risk && (test_first || would_lock_out)
}

/// Stores the connection if it has changed. If someone else could be behind the provider now, ends
/// the sessions that came through it.
pub(super) async fn replace(
    tx: &Tx,
    old: Option<&Connection>,
    new: &mut Connection,
) -> Result<Option<Event>> {
    if old == Some(new) {
        return Ok(None);
    }
    new.updated_at = tx.now();
    store::save(tx, new).await?;
    if old.is_some_and(|old| old.trust != new.trust) {
        sessions::end_all_through(tx, new.tenant, None).await?;
    }
    Ok(Some(changed(old, new)))
}

fn check_may_choose_provider(tx: &Tx, by: &Manager) -> Result<()> {
    if by.is_key() {
        return Err(Error::forbidden(message!("sso-needs-member")));
    }
    super::check_right_lasts(tx.model(), by)
}

/// The highest role that the provider may sign in without confirmation. Whoever sets up the
/// provider may also control it, so this role is no higher than the caller's.
async fn max_role_of<'m>(
    tx: &'m Tx,
    by: &Manager,
    guard: &MembershipGuard<'m>,
) -> Result<&'m Role> {
    check_may_choose_provider(tx, by)?;
    let Authority::Member { grants, .. } = by.authority() else { return Ok(guard.top_role()) };
    if let Some(own) = grants.highest().map(|held| held.role).filter(|own| !own.is_custom) {
        return Ok(tx.model().role(own.id));
    }
    // A custom role may lack many permissions of the role whose rank it has, so find the highest
    // role that the caller may grant.
    let mut max_role = None;
    for role in tx.model().roles(by.space().level) {
        max_role = guard
            .allow(by.authority(), Change::Share { role })
            .await
            .ok()
            .map(|()| role)
            .or(max_role);
    }
    max_role.ok_or_else(|| Error::new(Code::RoleOutOfReach, message!("sso-no-role-to-give")))
}

/// Lowers a role to the reach of the set-up link that the change comes through, if it does.
fn within_link<'m>(tx: &'m Tx, role: &'m Role, guard: &MembershipGuard<'m>) -> &'m Role {
    let Some(link) = tx.setup_link() else { return role };
    let reach = tx.model().role_named(role.level, &link.reach).unwrap_or(guard.lowest_role());
    if reach.rank < role.rank { reach } else { role }
}

/// The connection with another provider, or with other settings of the same provider.
pub(super) fn with_provider(
    tx: &Tx,
    old: &Connection,
    mut provider: Provider,
    max_role: String,
) -> Connection {
    let is_same = old.provider.identity() == provider.identity();
    let client_of = |of: &Provider| of.oidc().map(|oidc| oidc.client_id.clone());
    // A new client must be tested again. With SSO enforced, a typo in the client would end every
    // session and block new sign-ins.
    let tested_at =
        old.tested_at.filter(|_| is_same && client_of(&old.provider) == client_of(&provider));
    let has_untested_change = match (&mut provider, &old.provider) {
        _ if tested_at.is_none() => false,
        (Provider::Oidc(new), Provider::Oidc(old)) => {
            let working = old.previous_secret.as_ref().unwrap_or(&old.client_secret);
            new.previous_secret = Some(working.clone()).filter(|old| *old != new.client_secret);
            new.previous_secret.is_some()
        }
        (new, _) => old.has_untested_change || !new.works_like(&old.provider),
    };
    let keeps_trust = is_same && provider.trusts_no_more_than(&old.provider);
    Connection {
        trust: if keeps_trust { old.trust } else { tx.new_id() },
        provider,
        max_role,
        tested_at,
        has_untested_change,
        pending: None,
        warned_at: None,
        ..old.clone()
    }
}

fn new_connection(tx: &Tx, tenant: SpaceId, provider: Provider, max_role: String) -> Connection {
    Connection {
        tenant,
        id: tx.new_id(),
        trust: tx.new_id(),
        provider,
        max_role,
        default_role: String::new(),
        auto_provision: true,
        enforce: false,
        groups_attribute: None,
        groups_set_by: None,
        setup_link_id: None,
        tested_at: None,
        has_untested_change: false,
        pending: None,
        warned_at: None,
        created_at: tx.now(),
        updated_at: tx.now(),
    }
}

async fn check_default_role(
    tx: &Tx,
    by: &Manager,
    guard: &MembershipGuard<'_>,
    connection: &Connection,
) -> Result<()> {
    let renamed = |error: Error| error.rename_field("role", "default_role");
    let role = &guard.role_named(&connection.default_role).await.map_err(renamed)?;
    if role.id == guard.top_role().id {
        let is_unused = !connection.auto_provision && role.id == guard.lowest_role().id;
        return is_unused
            .then_some(())
            .ok_or_else(|| Error::invalid("default_role", message!("default-role-is-top")));
    }
    guard.allow(by.authority(), Change::Share { role }).await?;
    let beyond = || {
        Error::new(Code::RoleOutOfReach, message!("default-role-too-high")).about("default_role")
    };
    connection.covers_role(tx.app(), role).then_some(()).ok_or_else(beyond)
}

/// Ends the sessions that came through the provider. No member is removed.
pub async fn remove(auth: &AuthContext, space: &SpaceRef) -> Result<()> {
    let operation = async |tx: &Tx, by: Manager| {
        let old = store::get(tx, tx.app(), by.space().id).await?.ok_or_else(no_connection)?;
        tx.check_version(&old)?;
        setup_links::check_is_own(tx, old.setup_link_id)?;
        store::delete(tx, old.tenant).await?;
        sessions::end_all_through(tx, old.tenant, None).await?;
        Ok(Changed::new(
            (),
            old.event(Action::SsoRemoved).before_after(audit_values(&old), Value::Null),
        ))
    };
    auth.change(space, Action::SsoRemoved, AuditTarget::Space, operation).await
}

impl Connection {
    pub(super) fn event(&self, action: Action) -> Event {
        Event::new(action, "sso_connection", self.id).in_space(self.tenant, self.tenant)
    }
}

pub(super) fn changed(old: Option<&Connection>, new: &Connection) -> Event {
    let (event, secret) = (new.event(Action::SsoConfigured), |of: &Connection| {
        of.provider.oidc().map(|oidc| oidc.client_secret.clone())
    });
    match old {
        Some(old) => event
            .changed_fields(&audit_values(old), &audit_values(new))
            .with_also_changed([("client_secret", secret(old) != secret(new))]),
        None => event.before_after(Value::Null, audit_values(new)),
    }
}

fn audit_values(
    Connection {
        provider,
        max_role,
        default_role,
        auto_provision,
        enforce,
        groups_attribute,
        pending,
        ..
    }: &Connection,
) -> Value {
    let ((kind, entity_id), saml) = (provider.identity(), provider.saml());
    json!({
        "kind": kind, "idp_entity_id": entity_id, "client_id": provider.oidc().map(|oidc| &oidc.client_id),
        "certificates": certificates(provider).iter().map(|certificate| &certificate.sha256).collect::<Vec<_>>(),
        "sign_in_url": saml.map(|saml| &saml.metadata.sign_in_url), "metadata_error": saml.and_then(|saml| saml.refresh_error.as_ref()),
        "reach": max_role, "default_role": default_role, "auto_provision": auto_provision, "enforce": enforce, "groups_attribute": groups_attribute,
        "pending": pending.as_ref().map(PendingSettings::shown),
    })
}
