//! How a request to Orgward fails.

use crate::types::Problem;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Orgward answered with a problem document. Branch on its `code`.
    #[error("{} {}: {}", problem.status, problem.code, problem.detail)]
    Problem { problem: Problem, retry_after: Option<u64> },
    /// The request was not sent, or no readable response came in time. A write may still have
    /// happened.
    #[error("no usable answer from Orgward")]
    Http(#[from] reqwest::Error),
    #[error("an unexpected answer from Orgward: {0}")]
    Unexpected(String),
    /// An argument can't be sent.
    #[error("{0}")]
    Invalid(String),
}
