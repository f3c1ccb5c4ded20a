//! Orgward's rules, with no I/O, no clock and no async.
//!
//! This crate serves the `orgward` binary and has no stable Rust API. The stable interfaces are the
//! HTTP API, the command line, the model file and the stored formats.

pub mod action;
pub mod chain;
pub mod decide;
pub mod evaluator;
pub mod events;
pub mod ids;
pub mod keys;
pub mod membership;
pub mod model;
pub mod nesting;
pub mod password;
pub mod quotas;
pub mod resources;
pub mod routes;
pub mod session;
pub mod sign_in;
pub mod targets;
pub mod time;
