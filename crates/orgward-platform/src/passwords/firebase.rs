//! Makes one self-contained hash of a Firebase user's hash and the project's parameters.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::imported::{from_base64, scrypt_cost};
use crate::message;
use crate::message::Message;

/// The "password hash parameters" of a Firebase project.
#[derive(Clone)]
pub struct FirebaseParameters {
    signer_key: Vec<u8>,
    salt_separator: Vec<u8>,
    rounds: u32,
    mem_cost: u32,
}

impl FirebaseParameters {
    pub fn new(
        signer_key: &str,
        salt_separator: &str,
        rounds: u32,
        mem_cost: u32,
    ) -> Result<FirebaseParameters, Message> {
        scrypt_cost(mem_cost, rounds, 1).map_err(|_| message!("hash-firebase-cost"))?;
        let signer_key = from_base64(signer_key.trim()).filter(|key| key.len() >= 16);
        let (signer_key, salt_separator) =
            signer_key.zip(from_base64(salt_separator)).ok_or(message!("hash-firebase-key"))?;
        Ok(FirebaseParameters { signer_key, salt_separator, rounds, mem_cost })
    }

    /// The result doesn't contain the signer key. In counter mode, the hash is the signer key XOR a
    /// key stream, so the same password turns a key of zeros into the hash XOR the signer key.
    pub fn hash(&self, salt: &str, hash: &str) -> Result<String, Message> {
        let hash = from_base64(hash).filter(|hash| hash.len() == self.signer_key.len());
        let salt = from_base64(salt).filter(|salt| !salt.is_empty());
        let (salt, hash) = salt.zip(hash).ok_or(message!("hash-firebase-misfit"))?;
        let stream: Vec<u8> = hash.iter().zip(&self.signer_key).map(|(a, b)| a ^ b).collect();
        let [separator, zeros, salt, stream] =
            [&self.salt_separator, &vec![0; hash.len()], &salt, &stream]
                .map(|bytes| BASE64_STANDARD.encode(bytes));
        let FirebaseParameters { rounds, mem_cost, .. } = self;
        Ok(format!(
            "$fbscrypt$v=1,n={mem_cost},r={rounds},p=1,ss={separator},sk={zeros}${salt}${stream}"
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::super::imported::Hash;
    use super::*;

    /// The example in the README of `firebase/scrypt`.
    #[test]
    fn the_published_vector_matches_with_its_signer_key_and_without() {
        let key = "jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==";
        let hash = "lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ==";
        let salt = "42xEC+ixf3L2lw==";
        let ours = FirebaseParameters::new(key, "Bw==", 8, 14).unwrap().hash(salt, hash).unwrap();
        assert!(!ours.contains(&key[..16]));
        for text in [ours, format!("$fbscrypt$v=1,n=14,r=8,p=1,ss=Bw==,sk={key}${salt}${hash}")] {
            let parsed = Hash::parse(&text).unwrap();
            assert!(parsed.matches("user1password") && !parsed.matches("user2password"));
        }
    }
}
