//! The two ceremonies of WebAuthn. The server keeps nothing in between: the client carries the
//! challenge, sealed.

use std::num::NonZeroU32;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use orgward_core::ids::UserId;
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::db::from_row;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::keyring::context;
use orgward_platform::message;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use url::{Host, Url};
use utoipa::ToSchema;
use uuid::Uuid;
use webauthn_rp::bin::{Decode, Encode};
use webauthn_rp::request::auth::AuthenticationVerificationOptions;
use webauthn_rp::request::register::{
    PublicKeyCredentialUserEntity, RegistrationVerificationOptions, UserHandle16, Username,
};
use webauthn_rp::request::{
    AsciiDomain, BackupReq, PublicKeyCredentialDescriptor, RpId, UserVerificationRequirement,
};
use webauthn_rp::response::auth::AuthenticatorData;
use webauthn_rp::response::register::{DynamicState, StaticState};
use webauthn_rp::response::{AuthTransports, CredentialId};
use webauthn_rp::{
    AuthenticatedCredential, DiscoverableAuthentication16, DiscoverableAuthenticationServerState,
    DiscoverableCredentialRequestOptions, PublicKeyCredentialCreationOptions, Registration,
    RegistrationServerState,
};

use crate::access::Tx;
use crate::app::App;
use crate::features::sealed::{self, Authentic, Payload, Sealed};
use crate::features::sign_in;
use crate::features::users::User;

const TIMEOUT: Duration = Duration::minutes(10);
const TIMEOUT_MILLIS: NonZeroU32 = NonZeroU32::new(600_000).unwrap();

/// The site that passkeys are bound to.
pub struct RelyingParty {
    id: RpId,
    pub origin: String,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Ceremony {
    id: Uuid,
    /// Who is adding a passkey. `None` for a sign-in.
    user: Option<UserId>,
    state: String,
    expires_at: Timestamp,
}

impl Payload for Ceremony {
    const CONTEXT: &str = context::PASSKEY_CEREMONY;

    fn expires_at(&self) -> Timestamp {
        self.expires_at
    }
}

#[derive(Serialize, ToSchema)]
pub struct PasskeyOptions {
    /// Send this back with the browser's answer. It works once, for 10 minutes.
    pub ceremony: String,
    /// For `PublicKeyCredential.parseCreationOptionsFromJSON` or `parseRequestOptionsFromJSON`.
    #[schema(value_type = Object)]
    pub options: Value,
}

/// What is stored of a credential.
pub(super) struct Stored {
    pub credential_id: Vec<u8>,
    pub static_state: Vec<u8>,
    pub dynamic_state: Vec<u8>,
    pub transports: u32,
    pub verifies_user: bool,
}

from_row!(Stored { credential_id, static_state, dynamic_state, transports, verifies_user });

pub(super) struct Assertion(DiscoverableAuthentication16);

impl Ceremony {
    fn begin(
        app: &App,
        user: Option<UserId>,
        state: &[u8],
        options: Value,
    ) -> Result<PasskeyOptions> {
        let (id, state) = (app.clock.new_id(), BASE64_URL_SAFE_NO_PAD.encode(state));
        let ceremony = Ceremony { id, user, state, expires_at: app.now().plus(TIMEOUT) };
        Ok(PasskeyOptions { ceremony: Authentic(ceremony).seal(app)?, options })
    }

    pub fn open(app: &App, sealed: &str, user: Option<UserId>) -> Result<Ceremony> {
        let opened = Authentic::<Ceremony>::open(app, sealed).filter(|opened| opened.user == user);
        opened.map(|opened| opened.0).ok_or_else(lapsed)
    }

    pub async fn spend(&self, tx: &Tx) -> Result<()> {
        sealed::spend(tx, self.id, self.expires_at).await?.then_some(()).ok_or_else(lapsed)
    }

    fn state(&self) -> Result<Vec<u8>> {
        BASE64_URL_SAFE_NO_PAD.decode(&self.state).map_err(Error::internal)
    }
}

fn lapsed() -> Error {
    Error::new(Code::TokenExpired, message!("passkey-ceremony-lapsed"))
}

fn unreadable(error: serde_json::Error) -> Error {
    let problem: String = error.to_string().chars().take(200).collect();
    Error::new(Code::Invalid, message!("passkey-unreadable", problem))
}

pub(super) fn wrong() -> Error {
    Error::new(Code::InvalidPasskey, message!("passkey-wrong"))
}

fn handle_of(user: UserId) -> UserHandle16 {
    let Ok(handle) = UserHandle16::decode(*user.0.as_bytes());
    handle
}

impl Assertion {
    pub fn read(json: &str) -> Result<Assertion> {
        DiscoverableAuthentication16::from_json_relaxed(json.as_bytes())
            .map(Assertion)
            .map_err(unreadable)
    }

    pub fn credential_id(&self) -> Vec<u8> {
        self.0.raw_id().as_ref().to_vec()
    }
}

impl RelyingParty {
    /// Browsers refuse passkeys on an IP address, so `localhost` stands in for the loopback address.
    pub fn of(app: &App) -> Result<RelyingParty> {
        sign_in::require_offered(&app.model, SignInMethod::Passkey)?;
        let no_domain = || Error::new(Code::SignInMethodOff, message!("passkeys-need-domain"));
        let mut url = Url::parse(&app.settings.public_url).map_err(Error::internal)?;
        let is_loopback = match url.host() {
            Some(Host::Ipv4(address)) => address.is_loopback(),
            Some(Host::Ipv6(address)) => address.is_loopback(),
            _ => false,
        };
        if is_loopback {
            url.set_host(Some("localhost")).map_err(Error::internal)?;
        }
        let domain = url.domain().and_then(|domain| AsciiDomain::try_from(domain.to_owned()).ok());
        Ok(RelyingParty {
            id: RpId::Domain(domain.ok_or_else(no_domain)?),
            origin: url.origin().ascii_serialization(),
        })
    }

    pub(super) fn creation_options(
        &self,
        app: &App,
        user: &User,
        existing: Vec<Stored>,
    ) -> Result<PasskeyOptions> {
        let existing = existing.into_iter().filter_map(|stored| {
            let id = CredentialId::<Vec<u8>>::decode(stored.credential_id).ok()?;
            let transports = AuthTransports::decode(stored.transports.try_into().ok()?).ok()?;
            Some(PublicKeyCredentialDescriptor { id, transports })
        });
        let (id, name) = (handle_of(user.id), Username::try_from("user").map_err(Error::internal)?);
        let entity = PublicKeyCredentialUserEntity { name, id: &id, display_name: None };
        let mut options =
            PublicKeyCredentialCreationOptions::passkey(&self.id, entity, existing.collect());
        options.timeout = TIMEOUT_MILLIS;
        options.authenticator_selection.user_verification = UserVerificationRequirement::Preferred;
        options.extensions = Default::default();
        let (state, options) = options.start_ceremony().map_err(Error::internal)?;
        // The library refuses many real names, which only the authenticator shows.
        let mut options = serde_json::to_value(options)?;
        options["rp"]["name"] = json!(app.settings.app_name);
        options["user"]["name"] = json!(user.email);
        options["user"]["displayName"] = json!(user.name());
        Ceremony::begin(app, Some(user.id), &state.encode().map_err(Error::internal)?, options)
    }

    pub(super) fn verify_registration(&self, ceremony: &Ceremony, json: &str) -> Result<Stored> {
        let registration = Registration::from_json_relaxed(json.as_bytes()).map_err(unreadable)?;
        let state =
            RegistrationServerState::<16>::decode(&ceremony.state()?).map_err(Error::internal)?;
        let rules = RegistrationVerificationOptions::<&str, &str> {
            allowed_origins: &[&self.origin],
            error_on_unsolicited_extensions: false,
            ..Default::default()
        };
        let credential = state.verify(&self.id, &registration, &rules).map_err(|problem| {
            Error::new(
                Code::Invalid,
                message!("passkey-not-accepted", problem = problem.to_string()),
            )
        })?;
        let (Ok(static_state), Ok(dynamic_state), Ok(transports)) = (
            credential.static_state().encode(),
            credential.dynamic_state().encode(),
            credential.transports().encode(),
        );
        Ok(Stored {
            credential_id: credential.id().as_ref().to_vec(),
            static_state,
            dynamic_state: dynamic_state.into(),
            transports: transports.into(),
            verifies_user: credential.dynamic_state().user_verified,
        })
    }

    pub(super) fn request_options(&self, app: &App) -> Result<PasskeyOptions> {
        let mut options = DiscoverableCredentialRequestOptions::passkey(&self.id);
        options.0.timeout = TIMEOUT_MILLIS;
        options.0.user_verification = UserVerificationRequirement::Preferred;
        let (state, options) = options.start_ceremony().map_err(Error::internal)?;
        Ceremony::begin(
            app,
            None,
            &state.encode().map_err(Error::internal)?,
            serde_json::to_value(options)?,
        )
    }

    /// Updates the stored counter. Returns whether the passkey verified its user, now and when it
    /// was made: whoever finds a security key with no PIN could otherwise set one.
    pub(super) fn verify_assertion(
        &self,
        ceremony: &Ceremony,
        Assertion(assertion): &Assertion,
        user: UserId,
        stored: &mut Stored,
    ) -> Result<bool> {
        let state = DiscoverableAuthenticationServerState::decode(&ceremony.state()?)
            .map_err(Error::internal)?;
        let (handle, counters) =
            (handle_of(user), stored.dynamic_state[..].try_into().map_err(Error::internal)?);
        let mut credential = AuthenticatedCredential::new(
            CredentialId::<&[u8]>::decode(&stored.credential_id).map_err(Error::internal)?,
            &handle,
            StaticState::decode(&stored.static_state).map_err(Error::internal)?,
            DynamicState::decode(counters).map_err(Error::internal)?,
        )
        .map_err(Error::internal)?;
        let rules = AuthenticationVerificationOptions::<&str, &str> {
            allowed_origins: &[&self.origin],
            // Turning a phone's sync on or off changes the flags of its passkeys.
            backup_requirement: Some(BackupReq::None),
            error_on_unsolicited_extensions: false,
            ..Default::default()
        };
        state.verify(&self.id, assertion, &mut credential, &rules).map_err(|_| wrong())?;
        let Ok(dynamic_state) = credential.dynamic_state().encode();
        stored.dynamic_state = dynamic_state.into();
        let data = AuthenticatorData::try_from(assertion.response().authenticator_data());
        Ok(stored.verifies_user && data.map_err(|_| wrong())?.flags().user_verified)
    }
}
