//! The transaction that every change runs in. A change commits together with its audit entries, its
//! mail and the invalidations for every node's cache.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::Deref;
use std::sync::Arc;

use orgward_core::chain::Actor;
use orgward_core::ids::{ChainId, SpaceId, UserId};
use orgward_core::model::Model;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::{Appender, Author, Event};
use orgward_platform::db::{Invalidation, Writer};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::limits::network_of;
use orgward_platform::mail::Mail;
use orgward_platform::mail::outbox::{self, Envelope, PLATFORM};
use orgward_platform::{message, turns};
use uuid::Uuid;

use super::facts::{Facts, KeyFacts, Within};
use super::locks::{HeldLocks, Lock};
use super::setup_link::SetupLinkFacts;
use super::{ClientInfo, Gateway, Granted, Precondition, ResolvedSpace, Versioned};
use crate::app::App;

/// An operation's result, with the audit events that describe the change. An operation that writes
/// but reports no event fails, and is rolled back.
pub(crate) struct Changed<T> {
    value: T,
    events: Vec<Event>,
}

impl<T> Changed<T> {
    pub fn new(value: T, event: Event) -> Changed<T> {
        Changed { value, events: vec![event] }
    }

    pub fn with_events(value: T, events: impl IntoIterator<Item = Event>) -> Changed<T> {
        Changed { value, events: events.into_iter().collect() }
    }

    /// For a request that asks for what is already so.
    pub fn nothing(value: T) -> Changed<T> {
        Changed { value, events: Vec::new() }
    }

    /// Adds the events of the change's side effects.
    pub fn and(mut self, events: impl IntoIterator<Item = Event>) -> Changed<T> {
        self.events.extend(events);
        self
    }

    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Changed<U> {
        Changed { value: convert(self.value), events: self.events }
    }

    /// Appends the events to those of a larger change, and returns the value.
    pub fn move_events_into(self, events: &mut Vec<Event>) -> T {
        events.extend(self.events);
        self.value
    }
}

/// The actor of an audit entry that the app adds.
pub(crate) enum AppActor {
    User(UserId),
    Key(Arc<KeyFacts>),
}

/// An open transaction, with the locks that it holds.
pub(crate) struct Tx {
    app: Arc<App>,
    conn: Writer,
    pub(super) chain: Cell<ChainId>,
    now: Timestamp,
    author: RefCell<Author>,
    precondition: Option<Arc<Precondition>>,
    network: Option<u128>,
    setup_link: RefCell<Option<Arc<SetupLinkFacts>>>,
    pub(super) locks: HeldLocks,
    has_mail: Cell<bool>,
    is_dry_run: Cell<bool>,
}

impl Deref for Tx {
    type Target = Writer;

    fn deref(&self) -> &Writer {
        &self.conn
    }
}

impl Tx {
    pub fn app(&self) -> &App {
        &self.app
    }

    pub fn model(&self) -> &Model {
        &self.app.model
    }

    /// The time at which the lock was granted.
    pub fn now(&self) -> Timestamp {
        self.now
    }

    /// The calling user, or the user whom the backend acts for.
    pub fn calling_user(&self) -> Option<UserId> {
        let actor = &self.author.borrow().actor;
        actor.id.filter(|_| actor.kind == "user").map(UserId)
    }

    /// Whether the request came with a system key, acting for a user or not.
    pub fn is_from_backend(&self) -> bool {
        let actor = &self.author.borrow().actor;
        actor.via.is_some() || actor.kind == "system_key"
    }

    /// Fails if the caller is a platform administrator whose session has only an
    /// ordinary user's rights. A key or token has the authority of its creator's account, so it
    /// would have more rights than that session.
    pub async fn check_may_delegate_account<N>(&self, by: &Granted<N>) -> Result<()> {
        let Some(user) = self.calling_user().filter(|_| !by.is_privileged()) else { return Ok(()) };
        let user = self.facts().only_in(by.space().id).user(user).await?;
        if user.is_some_and(|user| user.is_admin) {
            Err(Error::new(Code::SignInLimited, message!("session-cannot-delegate-admin")))
        } else {
            Ok(())
        }
    }

    /// Whether the request expects a version. If not, there is no need to load one.
    pub fn is_conditional(&self) -> bool {
        self.precondition.is_some()
    }

    /// Fails if the request expects another version of the object that it edits or deletes. A
    /// dry run doesn't, so that a dialog that has become stale can be shown anew.
    pub fn check_version(&self, current: &impl Versioned) -> Result<()> {
        let expected = self.precondition.as_ref().filter(|_| !self.is_dry_run());
        expected.map_or(Ok(()), |expected| expected.check(current))
    }

    /// The request's IP address and user agent.
    pub fn client_info(&self) -> (Option<String>, Option<String>) {
        let author = self.author.borrow();
        (author.ip_address.clone(), author.user_agent.clone())
    }

    /// The client, as rate limits count it.
    pub fn client_network(&self) -> Option<u128> {
        self.network
    }

    /// Attributes an anonymous request's change to the user whose password or token it presented.
    pub fn attribute_to(&self, user: UserId) {
        self.set_actor(
            Actor { kind: "user".to_owned(), id: Some(user.0), via: None, platform_admin: false },
            None,
        );
    }

    pub fn act_through(&self, link: Option<Arc<SetupLinkFacts>>) {
        self.setup_link.replace(link);
    }

    /// The set-up link that the change is made through, if it is.
    pub fn setup_link(&self) -> Option<Arc<SetupLinkFacts>> {
        self.setup_link.borrow().clone()
    }

    /// Queues a mail that tells a user of something, through the platform's server. Delivery is
    /// tried for three days.
    pub async fn mail_notice(&self, user: UserId, mail: &Mail) -> Result<()> {
        let expires_at = self.now().plus(Duration::days(3));
        self.mail(Envelope { mail_server: PLATFORM, about: user.0, expires_at }, mail)
            .await
            .map(drop)
    }

    pub fn attribute_to_nobody(&self) {
        self.set_actor(Author::anonymous(None, None).actor, None);
    }

    /// Attributes an anonymous request's change to the SCIM token that it presented.
    pub fn attribute_to_scim(&self, token: Uuid, name: String) {
        let actor = Actor {
            kind: "scim_token".to_owned(),
            id: Some(token),
            via: None,
            platform_admin: false,
        };
        self.set_actor(actor, Some((token, name)));
    }

    /// Attributes an entry that the app adds to a user or an API key. `client` is that actor's IP
    /// address and user agent.
    pub fn on_behalf(&self, _: &Gateway, of: AppActor, client: (Option<String>, Option<String>)) {
        let mut author = self.author.borrow_mut();
        let (kind, id) = match of {
            AppActor::User(user) => ("user", user.0),
            AppActor::Key(key) => {
                author.keys.push((key.id.0, key.name.clone()));
                ("api_key", key.id.0)
            }
        };
        let via = author.actor.id;
        author.actor = Actor { kind: kind.to_owned(), id: Some(id), via, platform_admin: false };
        (author.ip_address, author.user_agent) = client;
    }

    pub(super) fn set_actor(&self, actor: Actor, key: Option<(Uuid, String)>) {
        let mut author = self.author.borrow_mut();
        (author.actor, author.keys) = (actor, Vec::from_iter(key));
    }

    /// The sequence number of the next entry in the transaction's current chain.
    pub fn next_seq(&self) -> i64 {
        self.locks.head(self.chain.get()).map_or(0, |head| head.seq) + 1
    }

    pub fn new_id(&self) -> Uuid {
        self.app.clock.new_id()
    }

    pub fn facts(&self) -> Facts<'_> {
        self.facts_of(self.chain.get())
    }

    /// The facts of a tenant whose chain this transaction has locked.
    pub fn facts_in(&self, tenant: SpaceId) -> Facts<'_> {
        self.facts_of(ChainId::of_tenant(tenant))
    }

    fn facts_of(&self, chain: ChainId) -> Facts<'_> {
        let within = Within { chain, space: None };
        Facts::Locked {
            conn: &self.conn,
            model: &self.app.model,
            activity: &self.app.cache.session_activity,
            within,
            now: self.now,
        }
    }

    /// Loads a space's facts again, after this transaction has changed them.
    pub async fn reload(&self, space: &ResolvedSpace) -> Result<ResolvedSpace> {
        self.facts().resolve_space(space.id).await?.ok_or_else(|| Error::not_found("space"))
    }

    /// Queues a mail, and returns its id.
    pub async fn mail(&self, envelope: Envelope, mail: &Mail) -> Result<Uuid> {
        let id = self.new_id();
        self.has_mail.set(true);
        outbox::queue(self, &self.app.keyring, id, envelope, mail).await.map(|()| id)
    }

    /// Runs a whole operation to get its result, and then rolls it back.
    pub async fn dry_run<T>(
        &self,
        work: impl Future<Output = Result<Changed<T>>>,
    ) -> Result<Changed<T>> {
        self.is_dry_run.set(true);
        let mut outcome = Err(Error::internal("the dry run didn't run"));
        let undone = async {
            outcome = work.await;
            Err::<(), _>(Error::internal("a dry run is always undone"))
        };
        _ = self.savepoint(undone).await?;

        self.take_invalidations();
        Ok(Changed::nothing(outcome?.value))
    }

    /// A dry run whose refusal is its result, and is therefore not recorded.
    pub async fn preview<T>(
        &self,
        work: impl Future<Output = Result<Changed<T>>>,
    ) -> Result<Changed<Result<T>>> {
        match self.dry_run(work).await {
            Ok(previewed) => Ok(previewed.map(Ok)),
            Err(error) if error.is_refusal() => Ok(Changed::nothing(Err(error))),
            Err(error) => Err(error),
        }
    }

    /// During a dry run, nothing outside the database may change.
    pub fn is_dry_run(&self) -> bool {
        self.is_dry_run.get()
    }

    /// Appends the events to their chains. Returns whether a webhook subscribes to any of them.
    async fn append(&self, events: Vec<Event>) -> Result<bool> {
        let author = &self.author.borrow().clone();
        let mut by_chain = BTreeMap::<ChainId, Vec<Event>>::new();
        for event in events {
            by_chain.entry(event.chain).or_default().push(event);
        }
        let App { keyring, model, clock, .. } = &*self.app;
        let appender = Appender { conn: &self.conn, keyring, model, clock, author, now: self.now };
        let (mut is_wanted, in_system) = (false, by_chain.remove(&ChainId::SYSTEM));
        for (chain, events) in by_chain {
            let head = self.locks.head(chain);
            let head = head.ok_or_else(|| Error::internal("an event's chain is not locked"))?;
            is_wanted |= appender.append(head, events).await?;
        }
        if let Some(events) = in_system {
            let head = self.lock_system_chain(&events, author.actor.id).await?;
            // The time is read under the chain's lock, so that the entries' times don't go back.
            is_wanted |= Appender { now: clock.now(), ..appender }.append(head, events).await?;
        }
        Ok(is_wanted)
    }
}

struct Written<T> {
    value: T,
    invalidations: Vec<Invalidation>,
    published_as: Option<Uuid>,
    has_events: bool,
    has_mail: bool,
    has_deliveries: bool,
}

pub(super) async fn transact<T: Send + 'static>(
    app: &Arc<App>,
    lock: Lock,
    client_info: ClientInfo,
    operation: impl AsyncFnOnce(&Tx) -> Result<Changed<T>> + Send + 'static,
) -> Result<T> {
    app.cache.check_is_current()?;
    let turns = lock.queue(&app.db).await;
    let (before, after) = (app.clone(), app.clone());
    let work = async move |conn: Writer| {
        let (_turns, app) = (turns, before);
        let (chain, locks) = lock.take(&conn).await?;
        let tx = Tx {
            now: app.now(),
            app,
            conn,
            chain: Cell::new(chain),
            author: RefCell::new(Author::anonymous(
                client_info.address_text(),
                client_info.user_agent_text(),
            )),
            setup_link: RefCell::default(),
            network: network_of(client_info.address),
            precondition: client_info.precondition,
            locks,
            has_mail: Cell::new(false),
            is_dry_run: Cell::new(false),
        };
        let Changed { value, mut events } = operation(&tx).await?;
        if let Some(link) = tx.setup_link() {
            link.report(&tx, &mut events).await?;
        }
        if events.is_empty() && tx.has_written() {
            return Err(Error::internal("an operation wrote without reporting an event"));
        }
        let has_events = !events.is_empty();
        let has_deliveries = tx.append(events).await?;
        let invalidations = tx.take_invalidations();
        let published_as = tx.app.cache.publish(&tx, tx.new_id(), &invalidations).await?;
        Ok(Written {
            value,
            invalidations,
            published_as,
            has_events,
            has_mail: tx.has_mail.get(),
            has_deliveries,
        })
    };
    let settled = move |written: &Written<T>| {
        after.cache.apply(&written.invalidations);
        if written.has_mail {
            after.mail_wakeup.notify_one();
        }
        if written.has_deliveries {
            after.webhook_wakeup.notify_one();
        }
    };
    let written = app.db.transact_then(work, settled).await?;
    if written.has_events || !written.invalidations.is_empty() {
        turns::skip_rechecks();
    }
    if let Some(id) = written.published_as {
        app.cache.wait_until_applied(id).await?;
    }
    Ok(written.value)
}
