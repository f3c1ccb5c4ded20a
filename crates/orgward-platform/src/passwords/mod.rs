//! Password hashing with Argon2id. Only a few hashes run at a time, on low-priority threads, so
//! that they don't slow down permission checks.

mod argon;
mod firebase;
mod imported;

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration as StdDuration;

use argon2::password_hash::try_generate_salt;
use argon2::{CustomizedPasswordHasher, Params, PasswordHash};
use orgward_core::password::{Weakness, weakness};
use orgward_core::time::Duration;
use parking_lot::Mutex;
use tokio::sync::oneshot;
use tokio::time::sleep;
use unicode_normalization::UnicodeNormalization;
use zxcvbn::matching::patterns::MatchPattern;
use zxcvbn::zxcvbn;

use self::argon::ReusingArgon2;
pub use self::argon::free_idle_memory;
pub use self::firebase::FirebaseParameters;
use self::imported::Hash;
pub use self::imported::from_base64;
use super::error::{Code, Error, Result};
use super::fields::Email;
use super::limits::network_of;
use super::secret::Secret;
use crate::message;
use crate::message::Message;
use crate::turns::{Party, Resource, Turn, cores};

/// Each hash takes 19 MiB of memory.
const MAX_AT_ONCE: usize = 4;
const MAX_WAITING: usize = 192;
const MAX_WAITING_PER_CLIENT: usize = 128;
/// Extra queue slots for clients with no request waiting yet. Without them, two addresses could
/// fill the queue and keep everyone else out.
const SPARE_SLOTS: usize = 128;
/// A flood that is refused at once retries at once, which takes CPU time from permission checks.
const PAUSE_BEFORE_REFUSAL: StdDuration = StdDuration::from_secs(1);
/// Longer than any accepted password, in any Unicode normalization form.
const MAX_CHARS: usize = 1024;

pub struct Hasher {
    permits: Arc<Resource>,
    /// The client network of each waiting request.
    waiting: Mutex<Vec<Option<u128>>>,
}

/// The right to compute one hash.
pub struct HashPermit(Turn);

/// A slot in the queue, which is freed when it is dropped.
struct QueueSlot<'a>(&'a Hasher, Option<u128>);

impl Drop for QueueSlot<'_> {
    fn drop(&mut self) {
        let mut waiting = self.0.waiting.lock();
        waiting.iter().position(|client| *client == self.1).map(|at| waiting.swap_remove(at));
    }
}

impl Default for Hasher {
    fn default() -> Hasher {
        let at_once = (cores() / 2).clamp(1, MAX_AT_ONCE);
        Hasher {
            permits: Resource::of_slots("passwords", at_once, at_once),
            waiting: Mutex::default(),
        }
    }
}

impl Hasher {
    /// Clients get their permits in rotation.
    pub async fn permit(&self, client: Option<u128>) -> Result<HashPermit> {
        let Some(_slot) = self.enqueue(client) else {
            sleep(PAUSE_BEFORE_REFUSAL).await;
            return Err(Error::rate_limited(
                message!("too-many-passwords-waiting"),
                Duration::from_seconds(2),
            ));
        };
        Ok(HashPermit(self.permits.take(Party::of_network(client), 1).await))
    }

    fn enqueue(&self, client: Option<u128>) -> Option<QueueSlot<'_>> {
        let mut waiting = self.waiting.lock();
        let own = waiting.iter().filter(|other| **other == client).count();
        let slots = MAX_WAITING + if own == 0 { SPARE_SLOTS } else { 0 };
        (waiting.len() < slots && own < MAX_WAITING_PER_CLIENT).then(|| {
            waiting.push(client);
            QueueSlot(self, client)
        })
    }

    /// Hashes a new password, or refuses it as weak. `field` names the request's field in the
    /// error.
    pub async fn hash_new(
        &self,
        from: Option<IpAddr>,
        field: &'static str,
        password: &Secret,
        email: &Email,
    ) -> Result<Secret> {
        let weak = move |problem: Message| {
            Err(Error::new(Code::WeakPassword, message!("password-weak", problem)).about(field))
        };
        if let Some(problem) = weakness(password.expose(), email) {
            return weak(match problem {
                Weakness::Length { has, least, most } => {
                    message!("password-length", has, least, most)
                }
                Weakness::Repetitive => message!("password-repetitive"),
                Weakness::KeyboardRun => message!("password-keyboard-run"),
                Weakness::FirstGuess => message!("password-first-guess"),
                Weakness::FromEmail => message!("password-from-email"),
            });
        }
        let password = normal(password);
        let check_and_hash = move || match is_common(&password) {
            true => weak(message!("password-common")),
            false => hash(&password),
        };
        self.permit(network_of(from)).await?.run(check_and_hash).await?
    }
}

/// Whether the whole password is in zxcvbn's word lists, in any case, reversed, or with digits in
/// place of letters.
fn is_common(password: &str) -> bool {
    const LONGEST_LISTED: usize = 32;
    password.len() <= LONGEST_LISTED
        && matches!(zxcvbn(password, &[]).sequence(), [only] if matches!(only.pattern, MatchPattern::Dictionary(_)))
}

impl HashPermit {
    /// Verifies a password. Without a stored hash it still computes one, so that it takes as long.
    pub async fn verify(self, password: &Secret, stored: Option<Secret>) -> Result<Verdict> {
        let (typed, password) = (password.expose().to_owned(), normal(password));
        self.run(move || {
            let Some(stored) = stored else { return hash(&password).map(|_| Verdict::Wrong) };
            let is_right = matches(&password, stored.expose());
            Ok(match is_right {
                true if is_like_ours(stored.expose()) => Verdict::Right,
                // Another system may have hashed the password as it was typed, without normalizing
                // it.
                _ if is_right || typed != password && matches(&typed, stored.expose()) => {
                    Verdict::RightNeedsRehash(hash(&password)?)
                }
                _ => Verdict::Wrong,
            })
        })
        .await?
    }

    /// Runs `work` on its own thread. The permit is held until the work ends, even if the request
    /// is dropped.
    async fn run<T: Send + 'static>(self, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        let (reply, answer) = oneshot::channel();
        let thread = std::thread::Builder::new().name("password".into()).spawn(move || {
            // On other systems, this would lower the priority of the whole process.
            #[cfg(target_os = "linux")]
            let _ = rustix::process::nice(10);
            _ = reply.send(work());
            drop(self.0);
        });
        thread.map_err(Error::internal)?;
        answer.await.map_err(Error::internal)
    }
}

pub enum Verdict {
    Right,
    /// The password matches an imported hash. The value is a new hash to replace the imported one.
    RightNeedsRehash(Secret),
    Wrong,
}

/// Checks that a hash from another system can be imported. A hash that is too costly to verify
/// would let anyone tie up the server.
pub fn check_imported_hash(hash: &str) -> Result<(), Message> {
    Hash::parse(hash).map(drop)
}

fn argon2_cost(hash: &str) -> Option<Params> {
    let parsed = PasswordHash::new(hash)
        .ok()
        .filter(|parsed| parsed.hash.is_some() && hash.starts_with("$argon2"))?;
    Params::try_from(&parsed).ok()
}

fn is_like_ours(hash: &str) -> bool {
    let is_usual = |cost: Params| {
        (cost.m_cost(), cost.t_cost()) == (Params::DEFAULT_M_COST, Params::DEFAULT_T_COST)
    };
    hash.starts_with("$argon2id$") && argon2_cost(hash).is_some_and(is_usual)
}

fn matches(password: &str, hash: &str) -> bool {
    Hash::parse(hash).is_ok_and(|hash| hash.matches(password))
}

fn hash(password: &str) -> Result<Secret> {
    let salt = try_generate_salt().map_err(Error::internal)?;
    let hash = ReusingArgon2.hash_password_with_params(password.as_bytes(), &salt, Params::DEFAULT);
    Ok(hash.map_err(Error::internal)?.to_string().into())
}

/// Normalizes to NFKC, since keyboards compose the same letter in different ways.
fn normal(password: &Secret) -> String {
    password.expose().chars().take(MAX_CHARS).nfkc().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_clients_cannot_fill_the_line() {
        let hasher = Hasher::default();
        let flood = (0..1000).filter_map(|at| hasher.enqueue(Some(at % 2))).collect::<Vec<_>>();
        assert_eq!(flood.len(), MAX_WAITING);
        let newcomer = hasher.enqueue(Some(2));
        assert!(newcomer.is_some() && hasher.enqueue(Some(2)).is_none());
    }
}
