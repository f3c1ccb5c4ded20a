//! Operations with their types erased, so that the write path is compiled once and not once for
//! each of a hundred operations.

use std::any::Any;

use futures_util::future::LocalBoxFuture;
use orgward_platform::error::{Error, Result};

use super::{Changed, Tx};

pub(super) type AnyValue = Box<dyn Any + Send>;

pub(super) type AnyOperation<Caller> =
    Box<dyn FnOnce(&Tx, Caller) -> LocalBoxFuture<'_, Result<Changed<AnyValue>>> + Send>;

// With `inline(never)` the crates above this one link to this crate's copy of an operation. Without
// it, a release build would compile each operation again for the pages.
#[inline(never)]
pub(super) fn erase<Caller: 'static, T: Send + 'static>(
    operation: impl AsyncFnOnce(&Tx, Caller) -> Result<Changed<T>> + Send + 'static,
) -> AnyOperation<Caller> {
    Box::new(move |tx, caller| {
        Box::pin(async move {
            Ok(operation(tx, caller).await?.map(|value| Box::new(value) as AnyValue))
        })
    })
}

/// Gives the result of an erased operation its type back.
pub(super) fn restore<T: 'static>(value: AnyValue) -> Result<T> {
    value
        .downcast()
        .map(|value| *value)
        .map_err(|_| Error::internal("an operation returned another type"))
}
