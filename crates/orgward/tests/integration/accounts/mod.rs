mod locks;
mod sessions;
mod signup;
mod totp;
mod verification;

pub use self::totp::{Device, code_at, recovery_codes};
