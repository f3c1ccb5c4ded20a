//! A client for Orgward: [`Orgward`] calls the API, and [`Guard`] protects axum routes.

mod access;
pub mod checks;
mod client;
mod error;
mod guard;
mod request;
#[rustfmt::skip]
pub mod types;
mod webhooks;

pub use access::{Caller, Level, Need, Refusal};
pub use client::Orgward;
pub use error::Error;
pub use guard::{Guard, GuardLayer, Guarded};
pub use request::Request;
pub use reqwest::Method;
pub use webhooks::{Event, EventData, InvalidWebhook, verify_webhook};
