//! An anonymous request: one that has no credential, such as a sign-up, a sign-in or a followed
//! link.

use std::sync::Arc;

use orgward_core::ids::SpaceId;
use orgward_platform::error::Result;
use orgward_platform::keyring::context;
use orgward_platform::turns::{self, Party};

use super::access_token::AccessToken;
use super::caller::PresentedCredential;
use super::erased::{AnyOperation, AnyValue, erase, restore};
use super::locks::Lock;
use super::tx::{Changed, Tx, transact};
use super::{AuthContext, ClientInfo, Principal, ResolvedSpace};
use crate::app::App;

#[derive(Clone)]
pub struct AnonymousContext {
    app: Arc<App>,
    pub client_info: ClientInfo,
}

impl AnonymousContext {
    pub(crate) fn new(app: Arc<App>, client_info: ClientInfo) -> AnonymousContext {
        AnonymousContext { app, client_info }
    }

    pub fn app(&self) -> &App {
        &self.app
    }

    /// Authenticates this request by a session cookie. Returns `None` unless the session is active.
    pub async fn signed_in_by(&self, cookie: &str) -> Result<Option<AuthContext>> {
        self.app.cache.sync().await?;
        let token = AccessToken::read_cookie(&self.app, cookie);
        let person = self.app.principal_of(token).await?;
        person.iter().for_each(|person| turns::identify(|| Party::of(person.id)));
        let auth = person.zip(token).map(|(person, token)| AuthContext {
            app: self.app.clone(),
            principal: Principal::User(person),
            presented: PresentedCredential::Token(token),
            client_info: self.client_info.clone(),
            now: self.app.now(),
        });
        Ok(auth.inspect(AuthContext::recheck_credential))
    }

    /// Encrypts a value for a hidden form field. Decrypting it needs the same `purpose` and
    /// `browser`.
    pub fn seal_form_field(&self, purpose: &str, browser: &str, value: Vec<u8>) -> Result<Vec<u8>> {
        self.app.keyring.seal(&context::page(purpose, browser), value)
    }

    pub fn open_form_field(&self, purpose: &str, browser: &str, sealed: &[u8]) -> Result<Vec<u8>> {
        self.app.keyring.open(&context::page(purpose, browser), sealed)
    }

    pub(crate) fn shared_app(&self) -> Arc<App> {
        self.app.clone()
    }

    /// Runs an operation on accounts. The operation must check a password or a token itself, and
    /// lock what it reads: see [`super::locks`].
    pub(crate) async fn change<T: Send + 'static>(
        &self,
        operation: impl AsyncFnOnce(&Tx) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        let operation = erase(async move |tx: &Tx, ()| operation(tx).await);
        restore(self.write(Lock::accounts(None, None), operation).await?)
    }

    /// Like [`change`](Self::change), with a tenant locked and made the current one.
    pub(crate) async fn change_in<T: Send + 'static>(
        &self,
        tenant: SpaceId,
        operation: impl AsyncFnOnce(&Tx, ResolvedSpace) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        let operation =
            erase(async move |tx: &Tx, ()| operation(tx, tx.switch_to_tenant(tenant).await?).await);
        restore(self.write(Lock::accounts([tenant], None), operation).await?)
    }

    async fn write(&self, lock: Lock, operation: AnyOperation<()>) -> Result<AnyValue> {
        self.app.cache.sync().await?;
        let work = async move |tx: &Tx| operation(tx, ()).await;
        transact(&self.app, lock, self.client_info.clone(), work).await
    }
}
