//! The ways to sign in, and what a session remembers of its sign-in.

use serde::{Deserialize, Serialize};

/// How a session began.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, utoipa::ToSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum SignInMethod {
    Password,
    EmailCode,
    Passkey,
    Social,
    /// A tenant's identity provider.
    Sso,
    /// The one-time link that creates a platform administrator, in a model without passwords.
    AdminLink,
}

impl SignInMethod {
    /// The methods that a model turns on, and that a tenant's rules choose from.
    pub const OPTIONAL: [SignInMethod; 4] = [
        SignInMethod::Password,
        SignInMethod::EmailCode,
        SignInMethod::Passkey,
        SignInMethod::Social,
    ];

    pub fn name(self) -> &'static str {
        match self {
            SignInMethod::Password => "password",
            SignInMethod::EmailCode => "email_code",
            SignInMethod::Passkey => "passkey",
            SignInMethod::Social => "social",
            SignInMethod::Sso => "sso",
            SignInMethod::AdminLink => "admin_link",
        }
    }

    /// A mailed code isn't `otp`, which apps take for a second factor.
    fn in_amr(self) -> &'static str {
        match self {
            SignInMethod::Password => "pwd",
            SignInMethod::EmailCode => "email",
            SignInMethod::Passkey => "pop",
            SignInMethod::Social => "social",
            SignInMethod::Sso => "fed",
            SignInMethod::AdminLink => "link",
        }
    }
}

/// What a session's user has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Factors {
    pub method: SignInMethod,
    pub passed_totp: bool,
    /// They used a passkey that checked a PIN or a fingerprint, or they made their first such passkey.
    pub verified_passkey: bool,
}

impl Factors {
    pub fn are_two(self) -> bool {
        self.passed_totp || self.verified_passkey
    }

    /// The values of the claim `amr`.
    pub fn amr(self) -> Vec<&'static str> {
        let made_passkey = self.verified_passkey && self.method != SignInMethod::Passkey;
        let more =
            [(self.passed_totp, "otp"), (made_passkey, "pop"), (self.verified_passkey, "mfa")];
        let more = more.into_iter().filter_map(|(applies, name)| applies.then_some(name));
        [self.method.in_amr()].into_iter().chain(more).collect()
    }
}
