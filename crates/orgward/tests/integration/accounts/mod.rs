mod sessions;
mod signup;
mod totp;
mod verification;

pub use self::totp::recovery_codes;
