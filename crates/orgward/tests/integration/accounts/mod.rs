mod sessions;
mod signup;
mod totp;
mod verification;
