//! Appends entries to a chain, and signs its head.

use std::collections::BTreeMap;

use orgward_core::action::Action;
use orgward_core::chain::{Details, Digest, Entry, FORMAT, Head, Person, SignedHead};
use orgward_core::ids::{ChainId, SpaceId, UserId, parse_uuid};
use orgward_core::model::Model;
use orgward_core::time::Timestamp;
use serde_json::Value;
use uuid::Uuid;

use super::walk::StoredHead;
use super::{Author, Event, SealedChanges, SealedPerson, fan_out};
use crate::clock::Clock;
use crate::db::{Reader, Writer, params};
use crate::error::Result;
use crate::keyring::{Keyring, Signers, context};
use crate::secret::random;

/// The end of a chain that this transaction has locked.
#[derive(Clone)]
pub struct ChainHead {
    pub chain: ChainId,
    pub seq: i64,
    hash: Digest,
    signed: Option<SignedHead>,
    /// How many signing keys the database holds. `None` if this transaction started the chain.
    signers: Option<u32>,
}

impl ChainHead {
    pub async fn lock(conn: &Writer, chain: ChainId) -> Result<ChainHead> {
        let lock = format!(
            "SELECT {} FROM audit_chains WHERE id = $1 FOR NO KEY UPDATE",
            StoredHead::columns()
        );
        let StoredHead { seq, hash, signed, signers } = conn.one(&lock, params![chain]).await?;
        Ok(ChainHead { chain, seq, hash, signed, signers: Some(signers) })
    }

    pub async fn start(conn: &Writer, chain: ChainId) -> Result<ChainHead> {
        conn.execute("INSERT INTO audit_chains (id, seq) VALUES ($1, 0)", params![chain]).await?;
        Ok(ChainHead { chain, seq: 0, hash: Digest::ZERO, signed: None, signers: None })
    }

    pub async fn sign(self, conn: &Writer, signers: &Signers, now: Timestamp) -> Result<()> {
        let ChainHead { chain, seq, hash, .. } = self;
        let signed = signers.sign(chain, seq, hash, now)?;
        let Head { v, signed_at, key_id, .. } = signed.head;
        let update = "UPDATE audit_chains
            SET seq = $2, hash = $3, format = $4, signed_at = $5, key_id = $6, signature = $7
            WHERE id = $1";
        let values = params![chain, seq, hash, v, signed_at, key_id, signed.signature()];
        conn.execute(update, values).await.map(drop)
    }

    /// Whether Orgward signed this head. Signing on top of any other head would hide that entries
    /// were removed.
    async fn is_genuine(&self, conn: &Reader, signers: &Signers) -> Result<bool> {
        match self.signers {
            Some(count) => signers.catch_up(conn, count).await?,
            None => signers.refresh(conn).await?,
        }
        let Some(signed) = &self.signed else {
            // An unsigned head is valid only in the transaction that starts the chain.
            return Ok(self.signers.is_none());
        };
        // On PostgreSQL, a query that waited for the lock returns the latest head with an outdated
        // count of keys. So reload the keys before rejecting the head.
        if signers.is_valid(signed) {
            return Ok(true);
        }
        signers.refresh(conn).await?;
        Ok(signers.is_valid(signed))
    }
}

/// The chains with entries that name a user, in the order in which they must be locked.
pub async fn chains_naming(conn: &Reader, user: UserId) -> Result<Vec<ChainId>> {
    let select =
        "SELECT DISTINCT chain_id FROM audit_people WHERE person_id = $1 ORDER BY chain_id";
    conn.all(select, params![user]).await
}

pub struct Appender<'a> {
    pub conn: &'a Writer,
    pub keyring: &'a Keyring,
    pub model: &'a Model,
    pub clock: &'a Clock,
    pub author: &'a Author,
    pub now: Timestamp,
}

impl Appender<'_> {
    /// Appends the events, which must all belong to the chain of `chain_head`, and signs the new
    /// head. Returns whether any webhook delivery was queued.
    pub async fn append(&self, mut chain_head: ChainHead, events: Vec<Event>) -> Result<bool> {
        let mut is_wanted = false;
        // An invalid head is recorded but doesn't stop the write: a tenant must still be able to
        // revoke a key.
        if !chain_head.is_genuine(self.conn, &self.keyring.signers).await? {
            tracing::error!(chain = %chain_head.chain, seq = chain_head.seq, "an audit chain's head is not validly signed");
            let space =
                Some(SpaceId(chain_head.chain.0)).filter(|_| chain_head.chain != ChainId::SYSTEM);
            let event = Event {
                chain: chain_head.chain,
                space,
                ..Event::new(Action::AuditHeadRejected, "audit_chain", chain_head.chain)
            };
            is_wanted = Appender { author: &Author::system(), ..*self }
                .push(&mut chain_head, event)
                .await?;
        }
        for event in events {
            is_wanted |= self.push(&mut chain_head, event).await?;
        }
        chain_head.sign(self.conn, &self.keyring.signers, self.now).await.map(|()| is_wanted)
    }

    async fn push(&self, chain_head: &mut ChainHead, event: Event) -> Result<bool> {
        let erased = parse_uuid(&event.resource.id)
            .filter(|_| event.action == Action::PersonErased && event.error.is_none());
        let entry = self.entry(chain_head, event).await?;
        (chain_head.seq, chain_head.hash) = (entry.seq, entry.hash());
        let is_wanted = fan_out::queue(self.conn, self.clock, &entry).await?;
        self.insert(entry, chain_head.hash).await?;
        // This is the only code that blanks details, so every blank has an erasure entry.
        if let Some(person) = erased {
            let erase =
                "UPDATE audit_people SET sealed = NULL, ip_address = NULL, user_agent = NULL
                WHERE person_id = $1 AND chain_id = $2";
            self.conn.execute(erase, params![person, chain_head.chain]).await?;
        }
        Ok(is_wanted)
    }

    async fn entry(&self, chain_head: &ChainHead, event: Event) -> Result<Entry> {
        Ok(Entry {
            v: FORMAT,
            chain: chain_head.chain,
            seq: chain_head.seq + 1,
            id: self.clock.new_id(),
            prev: chain_head.hash,
            created_at: self.now,
            action: event
                .own_name
                .unwrap_or_else(|| self.model.action_name(event.action).to_owned()),
            event: event.action.name().to_owned(),
            space_id: event.space,
            actor: self.author.actor.clone(),
            people: self.people(&event.people, event.invitee).await?,
            resource: event.resource,
            changes: if event.changes.is_empty() { Value::Null } else { event.changes.into() },
            salt: salt()?,
            success: event.error.is_none(),
            error_message: event.error,
        })
    }

    /// The details of the actor and the named users. A user who has been deleted has none.
    async fn people(
        &self,
        named: &[UserId],
        invitee: Option<(Uuid, String)>,
    ) -> Result<Vec<Person>> {
        let Author { actor, keys, ip_address, user_agent } = self.author;
        let mut people = BTreeMap::<Uuid, Details>::new();
        for (id, name) in keys {
            people.entry(*id).or_default().name = Some(name.clone());
        }
        if let Some((id, email)) = invitee {
            people.entry(id).or_default().email = Some(email);
        }
        // The IP address of an anonymous request is stored under the nil UUID.
        if actor.id.is_none() && ip_address.is_some() {
            people.entry(Uuid::nil()).or_default();
        }
        for id in named.iter().map(|user| user.0).chain(actor.id) {
            // The row lock makes a concurrent deletion wait, so that its erasure covers this entry.
            let select = "SELECT email, display_name FROM users WHERE id = $1 FOR KEY SHARE";
            if !people.contains_key(&id)
                && let Some((email, name)) = self
                    .conn
                    .first_with(select, params![id], |row| {
                        Ok((row.get("email")?, row.get("display_name")?))
                    })
                    .await?
            {
                people.insert(id, Details { email, name, ..Details::default() });
            }
        }
        if let Some(details) = people.get_mut(&actor.id.unwrap_or_default()) {
            details.ip_address.clone_from(ip_address);
            details.user_agent.clone_from(user_agent);
        }
        let salted = people.into_iter().map(|(id, details)| {
            let details = Details { salt: salt()?, ..details };
            Ok(Person { id, digest: details.digest(), details: Some(details) })
        });
        salted.collect()
    }

    async fn insert(&self, entry: Entry, hash: Digest) -> Result<()> {
        let Entry { chain, seq, actor, resource, salt, changes, .. } = entry;
        let changes = serde_json::to_vec(&SealedChanges { salt, changes })?;
        let sealed = self.keyring.seal(&context::audit_changes(chain, seq), changes)?;
        let insert = "INSERT INTO audit_entries (
                chain_id, seq, id, format, created_at, action, event, space_id,
                actor_type, actor_id, actor_via, actor_platform_admin, resource_type, resource_id,
                sealed, success, error_message, prev_hash, hash)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19)";
        #[rustfmt::skip]
        let values = params![
            chain, seq, entry.id, entry.v, entry.created_at, entry.action, entry.event, entry.space_id,
            actor.kind, actor.id, actor.via, actor.platform_admin, resource.kind, resource.id,
            sealed, entry.success, entry.error_message, entry.prev, hash,
        ];
        self.conn.execute(insert, values).await?;

        for Person { id, digest, details } in entry.people {
            let Details { salt, email, name, ip_address, user_agent } = details.unwrap_or_default();
            let person = serde_json::to_vec(&SealedPerson { salt, email, name })?;
            let sealed = self.keyring.seal(&context::audit_person(chain, seq, id), person)?;
            let insert = "INSERT INTO audit_people
                    (chain_id, seq, person_id, digest, sealed, ip_address, user_agent)
                VALUES ($1, $2, $3, $4, $5, $6, $7)";
            let values = params![chain, seq, id, digest, sealed, ip_address, user_agent];
            self.conn.execute(insert, values).await?;
        }
        Ok(())
    }
}

fn salt() -> Result<String> {
    random::<16>().map(hex::encode)
}
