//! Runs Argon2 in memory that is kept from one hash to the next. On a busy server the allocator
//! splits a freed block up before it is needed again, so each hash would take another 19 MiB.

use argon2::password_hash::phc::{Output, ParamsString, Salt};
use argon2::password_hash::{self, CustomizedPasswordHasher};
use argon2::{Algorithm, Argon2, Block, Params, PasswordHash, Version};
use parking_lot::Mutex;

struct Spare {
    /// At most one for each hash that may run at once.
    blocks: Vec<Vec<Block>>,
    is_in_demand: bool,
}

static SPARE: Mutex<Spare> = Mutex::new(Spare { blocks: Vec::new(), is_in_demand: false });

/// Frees the memory for hashing, if no hash has needed it since the previous call.
pub fn free_idle_memory() {
    let mut spare = SPARE.lock();
    if !std::mem::take(&mut spare.is_in_demand) {
        spare.blocks.clear();
    }
}

pub(super) struct ReusingArgon2;

impl CustomizedPasswordHasher<PasswordHash> for ReusingArgon2 {
    type Params = Params;

    fn hash_password_customized(
        &self,
        password: &[u8],
        salt: &[u8],
        algorithm: Option<&str>,
        version: Option<u32>,
        params: Params,
    ) -> password_hash::Result<PasswordHash> {
        // Only an imported hash has another size.
        if params.block_count() != Params::DEFAULT.block_count() {
            let argon2 = Argon2::default();
            return argon2.hash_password_customized(password, salt, algorithm, version, params);
        }
        let algorithm = algorithm.map_or(Ok(Algorithm::default()), Algorithm::try_from)?;
        let version = version.map_or(Ok(Version::default()), Version::try_from)?;
        let mut output = vec![0; params.output_len().unwrap_or(Params::DEFAULT_OUTPUT_LEN)];
        let kept = SPARE.lock().blocks.pop();
        let mut blocks = kept.unwrap_or_else(|| vec![Block::new(); params.block_count()]);
        let argon2 = Argon2::new(algorithm, version, params);
        argon2.hash_password_into_with_memory(password, salt, &mut output, &mut blocks)?;
        let mut spare = SPARE.lock();
        spare.blocks.push(blocks);
        spare.is_in_demand = true;
        Ok(PasswordHash {
            algorithm: algorithm.ident(),
            version: Some(version.into()),
            params: ParamsString::try_from(argon2.params())?,
            salt: Some(Salt::new(salt)?),
            hash: Some(Output::new(&output)?),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn used_memory_gives_the_librarys_own_hashes_and_is_freed_when_idle() {
        let small = Params::new(64, 3, 2, Some(16)).unwrap();
        let parallel = Params::new(Params::DEFAULT_M_COST, 1, 4, Some(48)).unwrap();
        for (password, algorithm, version, params) in [
            ("one", None, None, Params::DEFAULT),
            ("two", None, None, Params::DEFAULT),
            ("three", Some("argon2i"), Some(16), parallel),
            ("four", Some("argon2d"), None, small),
        ] {
            let hash = |hasher: &dyn CustomizedPasswordHasher<PasswordHash, Params = Params>| {
                let (password, salt) = (password.as_bytes(), b"some salt");
                hasher.hash_password_customized(password, salt, algorithm, version, params.clone())
            };
            assert_eq!(hash(&ReusingArgon2).unwrap(), hash(&Argon2::default()).unwrap());
        }
        for left in [1, 0] {
            free_idle_memory();
            assert_eq!(SPARE.lock().blocks.len(), left);
        }
    }
}
