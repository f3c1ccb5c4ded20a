//! A client for Orgward: [`Orgward`] calls the API, and [`Guard`] protects axum routes.

mod access;
pub mod checks;
mod client;
mod error;
mod fields;
pub mod filter;
mod guard;
mod request;
pub mod resources;
#[rustfmt::skip]
pub mod types;
mod webhooks;

pub use access::{Caller, Level, Need, Refusal, Target};
pub use client::Orgward;
pub use error::Error;
pub use guard::{Guard, GuardLayer, Guarded};
pub use request::Request;
pub use reqwest::Method;
pub use webhooks::{Event, EventData, InvalidWebhook, verify_webhook};
