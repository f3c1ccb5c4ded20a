//! Signing in through Google, Microsoft, GitHub or any OpenID provider, for the whole platform.

pub mod admission;
pub(super) mod api;
pub mod flow;
mod github;
pub mod identities;
pub mod providers;
mod store;

pub const GOOGLE: &str = "https://accounts.google.com";
pub const GITHUB: &str = "https://github.com";
