//! Signing in through Google, Microsoft, GitHub or any OpenID provider, for the whole platform.

pub mod identities;

pub const GOOGLE: &str = "https://accounts.google.com";
pub const GITHUB: &str = "https://github.com";
