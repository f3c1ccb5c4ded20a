//! The one error type of operations: a stable code, and words that say what to do next.

use std::borrow::Cow;
use std::fmt;

use orgward_core::model::nearest;
use orgward_core::session::SessionRestriction;
use orgward_core::time::Span;

pub type Result<T, E = Error> = std::result::Result<T, E>;

macro_rules! codes {
    ($($variant:ident = $status:literal $name:literal $title:literal),* $(,)?) => {
        /// The kinds of error that a program can tell apart. Their names never change.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code { $($variant),* }

        impl Code {
            pub fn status(self) -> u16 {
                match self { $(Code::$variant => $status),* }
            }

            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name),* }
            }

            pub fn title(self) -> &'static str {
                match self { $(Code::$variant => $title),* }
            }
        }
    };
}

codes! {
    BadRequest = 400 "bad_request" "Unreadable request",
    NoTarget = 400 "no_target" "The path matches nothing",
    Unauthorized = 401 "unauthorized" "No valid credential",
    InvalidCredentials = 401 "invalid_credentials" "Wrong email or password",
    TotpRequired = 401 "totp_required" "A one-time code is needed",
    InvalidTotp = 401 "invalid_totp" "Wrong one-time code",
    SeatLimit = 402 "seat_limit" "No seat is left",
    StorageLimit = 402 "storage_limit" "No storage is left",
    BudgetSpent = 402 "budget_spent" "The budget is spent",
    Forbidden = 403 "forbidden" "Not allowed",
    RoleOutOfReach = 403 "role_out_of_reach" "Role out of reach",
    SelfChange = 403 "self_change" "Not allowed on oneself",
    KeyRestricted = 403 "key_restricted" "The key doesn't work here",
    SpaceSuspended = 403 "space_suspended" "The space is suspended",
    UserSuspended = 403 "user_suspended" "The account is suspended",
    SignupClosed = 403 "signup_closed" "Sign-up is by invitation",
    WrongPassword = 403 "wrong_password" "Wrong password",
    ReauthenticationRequired = 403 "reauthentication_required" "Confirm that it is you",
    TenantRequiresTotp = 403 "tenant_requires_totp" "Two-step sign-in is required",
    WrongAccount = 403 "wrong_account" "The invitation is for another address",
    SsoRequired = 403 "sso_required" "Single sign-on is required",
    SsoFailed = 403 "sso_failed" "Single sign-on didn't work",
    SignInLimited = 403 "sign_in_limited" "This sign-in doesn't reach that far",
    NotFound = 404 "not_found" "Not found",
    MethodNotAllowed = 405 "method_not_allowed" "Method not allowed",
    Timeout = 408 "timeout" "The request took too long to arrive",
    LastOwner = 409 "last_owner" "The last owner must stay",
    OneOwner = 409 "one_owner" "There can be only one owner",
    NoOwner = 409 "no_owner" "There is no owner to transfer from",
    AlreadyOwner = 409 "already_owner" "Already an owner",
    RoleTooLow = 409 "role_too_low" "The role is too low",
    OneTenant = 409 "one_tenant" "A user can belong to only one tenant",
    AlreadyMember = 409 "already_member" "Already a member",
    AlreadyExists = 409 "already_exists" "Already exists",
    KeyRevoked = 409 "key_revoked" "The key is revoked",
    AlreadyInvited = 409 "already_invited" "Already invited",
    NoMailServer = 409 "no_mail_server" "No mail server is set",
    AlreadyDecided = 409 "already_decided" "Already decided",
    ApprovalExpired = 409 "approval_expired" "The approval has expired",
    LimitReached = 409 "limit_reached" "No more of these fit",
    RoleInUse = 409 "role_in_use" "The role is in use",
    ManagedByScim = 409 "managed_by_scim" "The identity provider manages this",
    DomainTaken = 409 "domain_taken" "The domain belongs to another tenant",
    DomainUnproven = 409 "domain_unproven" "The domain is not proved yet",
    SsoUntested = 409 "sso_untested" "Single sign-on is not tested yet",
    TokenSpent = 410 "token_spent" "The link has been used",
    TokenRevoked = 410 "token_revoked" "The link has been revoked",
    TokenExpired = 410 "token_expired" "The link has expired",
    TooLarge = 413 "too_large" "Too large",
    UnsupportedMediaType = 415 "unsupported_media_type" "Wrong content type",
    Invalid = 422 "invalid" "Invalid input",
    WeakPassword = 422 "weak_password" "The password is too weak",
    RateLimited = 429 "rate_limited" "Too many requests",
    Internal = 500 "internal" "Internal error",
    Busy = 503 "busy" "The server is too busy",
    Unavailable = 503 "unavailable" "Service unavailable",
}

#[derive(Clone, Debug)]
pub struct Error {
    pub code: Code,
    /// For the caller. That of a refusal also goes into the audit log, where it can't be erased, so
    /// it holds no personal data.
    pub detail: Cow<'static, str>,
    /// For the server's log alone.
    pub cause: Option<Box<str>>,
    /// In seconds.
    pub retry_after: Option<u32>,
}

impl Error {
    pub fn new(code: Code, detail: impl Into<Cow<'static, str>>) -> Error {
        Error { code, detail: detail.into(), cause: None, retry_after: None }
    }

    pub fn invalid(field: &str, problem: impl fmt::Display) -> Error {
        Error::new(Code::Invalid, format!("`{field}`: {problem}."))
    }

    /// A name that the model lacks, with the one that was most likely meant.
    pub fn unknown<'a>(
        field: &str,
        kind: &str,
        name: &str,
        choices: impl IntoIterator<Item = &'a str>,
    ) -> Error {
        let choices: Vec<_> = choices.into_iter().collect();
        let hint = match nearest(name, choices.iter().copied()) {
            Some(choice) => format!("Did you mean `{choice}`?"),
            None if choices.is_empty() => "It has none.".to_owned(),
            None if choices.len() <= 12 => format!("It has `{}`.", choices.join("`, `")),
            None => "Declare it there, or use one that it has.".to_owned(),
        };
        let name: String = name.chars().take(200).collect();
        Error::new(Code::Invalid, format!("`{field}`: the model has no {kind} `{name}`. {hint}"))
    }

    /// The same words whether the thing doesn't exist or the caller may not know of it.
    pub fn not_found(kind: &str) -> Error {
        Error::new(Code::NotFound, format!("No such {kind}. Check the id, and who is asking."))
    }

    pub fn forbidden(detail: impl Into<Cow<'static, str>>) -> Error {
        Error::new(Code::Forbidden, detail)
    }

    pub fn limit_reached(of: &str, most: usize) -> Error {
        Error::new(Code::LimitReached, format!("A space has at most {most} {of}. Make room first."))
    }

    pub fn too_many(of: &str, wait: Span) -> Error {
        let seconds = u32::try_from(wait.seconds().max(1)).unwrap_or(u32::MAX);
        let detail = format!("Too many {of}. Try again in {seconds} s.");
        Error { retry_after: Some(seconds), ..Error::new(Code::RateLimited, detail) }
    }

    pub fn internal(cause: impl fmt::Display) -> Error {
        let detail = "Something went wrong here. The server's log has it under this request's id.";
        Error { cause: Some(cause.to_string().into()), ..Error::new(Code::Internal, detail) }
    }

    pub fn unavailable(cause: impl fmt::Display) -> Error {
        let detail = "The database can't be reached or is too busy. Try again shortly.";
        Error { cause: Some(cause.to_string().into()), ..Error::new(Code::Unavailable, detail) }
    }

    /// Whether a rule refused a well-formed attempt.
    pub fn is_refusal(&self) -> bool {
        matches!(self.code.status(), 402 | 403 | 409)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.cause.as_deref().unwrap_or(&self.detail))
    }
}

impl std::error::Error for Error {}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Error {
        Error::internal(format_args!("stored or generated JSON is not valid: {error}"))
    }
}

impl From<SessionRestriction> for Error {
    fn from(restriction: SessionRestriction) -> Error {
        match restriction {
            SessionRestriction::SsoRequired => Error::new(
                Code::SsoRequired,
                "This team requires single sign-on. Sign in again, with the password left empty.",
            ),
            SessionRestriction::SignInLimited => Error::new(
                Code::SignInLimited,
                "Your identity provider's word doesn't reach this far. Confirm the link to it at /sso/confirm, or sign in with your password.",
            ),
            SessionRestriction::TotpRequired => Error::new(
                Code::TenantRequiresTotp,
                "This team requires two-step sign-in. Set up TOTP, or sign in again with a code.",
            ),
        }
    }
}
