//! The ways to sign in besides a password and single sign-on, and the rules that all ways share.

pub mod authenticator;
mod codes;
mod methods;
mod passkeys;
mod rules;
pub mod site;
mod social;
mod takeovers;
