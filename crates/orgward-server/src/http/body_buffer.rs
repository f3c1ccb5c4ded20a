//! Holds request bodies while they arrive, within one limit on the memory of them all.

use axum::body::Bytes;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use tokio::sync::{Semaphore, SemaphorePermit};

/// A body's first block doesn't count against the limit, so that large bodies can't keep small ones
/// out.
pub const BLOCK_BYTES: usize = 16 << 10;
const MAX_BYTES_OF_ALL: usize = 128 << 20;

static BLOCKS_LEFT: Semaphore = Semaphore::const_new(MAX_BYTES_OF_ALL / BLOCK_BYTES);

/// The part of a body that has arrived.
///
/// It is kept in blocks of one size, so that the limit counts what is really allocated. A growing
/// vector has spare capacity, and leaves each smaller allocation behind for the allocator to keep.
/// Together those nearly double the memory of a flood of bodies.
pub struct BodyBuffer {
    /// All but the last are full.
    blocks: Vec<Vec<u8>>,
    limit: Option<&'static Semaphore>,
    permits: Option<SemaphorePermit<'static>>,
}

impl BodyBuffer {
    pub fn limited() -> Self {
        Self::within(Some(&BLOCKS_LEFT))
    }

    pub fn exempt() -> Self {
        Self::within(None)
    }

    fn within(limit: Option<&'static Semaphore>) -> Self {
        BodyBuffer { blocks: Vec::new(), limit, permits: None }
    }

    pub fn len(&self) -> usize {
        self.blocks.last().map_or(0, |last| (self.blocks.len() - 1) * BLOCK_BYTES + last.len())
    }

    pub fn add(&mut self, mut part: &[u8]) -> Result<()> {
        while !part.is_empty() {
            match self.blocks.last_mut().filter(|last| last.len() < BLOCK_BYTES) {
                Some(last) => {
                    let (fitting, rest) = part.split_at(part.len().min(BLOCK_BYTES - last.len()));
                    last.extend_from_slice(fitting);
                    part = rest;
                }
                None => self.add_block()?,
            }
        }
        Ok(())
    }

    fn add_block(&mut self) -> Result<()> {
        if let Some(limit) = self.limit.filter(|_| !self.blocks.is_empty()) {
            let busy = |_| Error::new(Code::Busy, message!("bodies-too-many"));
            let permit = limit.try_acquire().map_err(busy)?;
            match &mut self.permits {
                Some(permits) => permits.merge(permit),
                None => self.permits = Some(permit),
            }
        }
        self.blocks.push(Vec::with_capacity(BLOCK_BYTES));
        Ok(())
    }

    /// Returns the whole body, which counts against the limit until it is dropped.
    pub fn into_bytes(self) -> Bytes {
        Bytes::from_owner(WholeBody { bytes: self.blocks.concat(), _permits: self.permits })
    }
}

struct WholeBody {
    bytes: Vec<u8>,
    _permits: Option<SemaphorePermit<'static>>,
}

impl AsRef<[u8]> for WholeBody {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_body_comes_out_as_it_went_in_however_it_was_split() {
        let body: Vec<u8> = (0..=250).cycle().take(3 * BLOCK_BYTES + 7).collect();
        for part_bytes in [1, 1000, BLOCK_BYTES - 1, BLOCK_BYTES, BLOCK_BYTES + 1, body.len()] {
            let mut buffer = BodyBuffer::exempt();
            body.chunks(part_bytes).try_for_each(|part| buffer.add(part)).unwrap();
            assert_eq!(buffer.len(), body.len());
            assert_eq!(buffer.into_bytes(), body, "in parts of {part_bytes}");
        }
    }

    #[test]
    fn every_block_after_the_first_counts_until_the_body_is_dropped() {
        static TWO_BLOCKS: Semaphore = Semaphore::const_new(2);
        let mut large = BodyBuffer::within(Some(&TWO_BLOCKS));
        large.add(&[0; 2 * BLOCK_BYTES + 1]).unwrap();
        let large = large.into_bytes();

        let mut other = BodyBuffer::within(Some(&TWO_BLOCKS));
        other.add(&[0; BLOCK_BYTES]).unwrap();
        assert_eq!(other.add(&[0]).unwrap_err().code, Code::Busy);

        drop(large);
        other.add(&[0; 2 * BLOCK_BYTES]).unwrap();
        drop(other);
        assert_eq!(TWO_BLOCKS.available_permits(), 2);
    }
}
