//! The error type of every operation: a stable code, a field and a message.

use std::fmt;

use orgward_core::events::BadActionName;
use orgward_core::model::nearest;
use orgward_core::session::SessionRestriction;
use orgward_core::time::Duration;

use crate::message;
use crate::message::Message;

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
    InvalidCode = 401 "invalid_code" "Wrong or expired code",
    InvalidPasskey = 401 "invalid_passkey" "The passkey didn't work",
    TotpRequired = 401 "totp_required" "A one-time code is needed",
    InvalidTotp = 401 "invalid_totp" "Wrong one-time code",
    SeatLimit = 402 "seat_limit" "No seat is left",
    StorageLimit = 402 "storage_limit" "No storage is left",
    BudgetSpent = 402 "budget_spent" "The budget is spent",
    Forbidden = 403 "forbidden" "Not allowed",
    RoleOutOfReach = 403 "role_out_of_reach" "Not allowed for this role",
    SelfChange = 403 "self_change" "Not allowed on oneself",
    KeyRestricted = 403 "key_restricted" "The key doesn't work here",
    SpaceSuspended = 403 "space_suspended" "The space is suspended",
    UserSuspended = 403 "user_suspended" "The account is suspended",
    SignInMethodOff = 403 "sign_in_method_off" "That way of signing in is off",
    TwoFactorsRequired = 403 "two_factors_required" "Sign in with two factors",
    SocialSignInFailed = 403 "social_sign_in_failed" "Signing in didn't work",
    AccountProofRequired = 403 "account_proof_required" "Confirm that it is you",
    SignInMethodRefused = 403 "sign_in_method_refused" "Sign in another way",
    SessionTooOld = 403 "session_too_old" "Sign in again",
    DomainNotAllowed = 403 "domain_not_allowed" "That address can't join",
    WasRemoved = 403 "was_removed" "You need an invitation",
    EmailUnverified = 403 "email_unverified" "Verify your address first",
    SignupClosed = 403 "signup_closed" "Sign-up is by invitation",
    WrongPassword = 403 "wrong_password" "Wrong password",
    ReauthenticationRequired = 403 "reauthentication_required" "Confirm that it is you",
    TenantRequiresTotp = 403 "tenant_requires_totp" "Two-step sign-in is required",
    WrongAccount = 403 "wrong_account" "The invitation is for another address",
    SsoRequired = 403 "sso_required" "Single sign-on is required",
    SsoFailed = 403 "sso_failed" "Single sign-on didn't work",
    SignInLimited = 403 "sign_in_limited" "This session doesn't cover that",
    NotFound = 404 "not_found" "Not found",
    MethodNotAllowed = 405 "method_not_allowed" "Method not allowed",
    Timeout = 408 "timeout" "The request took too long to arrive",
    LastSignInMethod = 409 "last_sign_in_method" "The last way to sign in must stay",
    WouldLockOut = 409 "would_lock_out" "That would lock you out",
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
    PreconditionFailed = 412 "precondition_failed" "Changed in the meantime",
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
    /// The field of the request that is at fault, as a path like `events[2]`.
    pub field: Option<Box<str>>,
    /// The message of a refusal also goes into the audit log, where it can't be erased. Put no
    /// personal data in such a message.
    pub message: Message,
    /// The underlying cause, which only goes to the server's log.
    pub cause: Option<Box<str>>,
    /// In seconds.
    pub retry_after: Option<u32>,
}

impl Error {
    pub fn new(code: Code, message: Message) -> Error {
        Error { code, field: None, message, cause: None, retry_after: None }
    }

    /// Sets the field that is at fault, replacing any earlier one.
    pub fn about(self, field: &str) -> Error {
        Error { field: Some(field.into()), ..self }
    }

    /// Renames the field at fault, for a step whose input has a different name in the request.
    pub fn rename_field(self, from: &str, to: &str) -> Error {
        if self.field.as_deref() == Some(from) { self.about(to) } else { self }
    }

    pub fn invalid(field: &str, message: Message) -> Error {
        Error::new(Code::Invalid, message).about(field)
    }

    /// The error for a name that the model lacks. It suggests the name that was most likely meant.
    pub fn unknown<'a>(
        field: &str,
        kind: Message,
        name: &str,
        choices: impl IntoIterator<Item = &'a str>,
    ) -> Error {
        let choices: Vec<_> = choices.into_iter().collect();
        let hint = match nearest(name, choices.iter().copied()) {
            Some(choice) => message!("hint-did-you-mean", choice),
            None if choices.is_empty() => message!("hint-no-choices"),
            None if choices.len() <= 12 => message!("hint-choices", choices = choices.join("`, `")),
            None => message!("hint-many-choices"),
        };
        let name: String = name.chars().take(200).collect();
        Error::invalid(field, message!("not-in-model", kind, name, hint))
    }

    /// The same error whether the object doesn't exist or the caller may not know that it exists.
    pub fn not_found(kind: &str) -> Error {
        Error::new(Code::NotFound, message!("not-found", kind))
    }

    pub fn forbidden(message: Message) -> Error {
        Error::new(Code::Forbidden, message)
    }

    pub fn rate_limited(reason: Message, wait: Duration) -> Error {
        let seconds = u32::try_from(wait.seconds().max(1)).unwrap_or(u32::MAX);
        let (minutes, hours) = (seconds.div_ceil(60), seconds.div_ceil(3600));
        let wait = match seconds {
            ..120 => message!("seconds", seconds),
            120..7200 => message!("minutes", minutes),
            _ => message!("hours", hours),
        };
        let message = message!("rate-limited", reason, wait);
        Error { retry_after: Some(seconds), ..Error::new(Code::RateLimited, message) }
    }

    pub fn internal(cause: impl fmt::Display) -> Error {
        let error = Error::new(Code::Internal, message!("internal"));
        Error { cause: Some(cause.to_string().into()), ..error }
    }

    pub fn unavailable(cause: impl fmt::Display) -> Error {
        let error = Error::new(Code::Unavailable, message!("database-unavailable"));
        Error { cause: Some(cause.to_string().into()), ..error }
    }

    pub fn out_of_connections(cause: impl fmt::Display) -> Error {
        Error { message: message!("database-out-of-connections"), ..Error::unavailable(cause) }
    }

    /// The message, preceded by the field. Its English text is the `detail` of the API's problem
    /// document.
    pub fn detail(&self) -> Message {
        match &self.field {
            Some(field) => message!("about-field", field = &**field, problem = self.message),
            None => self.message.clone(),
        }
    }

    /// Whether a rule refused a well-formed attempt.
    pub fn is_refusal(&self) -> bool {
        matches!(self.code.status(), 402 | 403 | 409)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            Some(cause) => f.write_str(cause),
            None => self.detail().fmt(f),
        }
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
            SessionRestriction::SsoRequired => {
                Error::new(Code::SsoRequired, message!("session-needs-sso"))
            }
            SessionRestriction::SignInLimited => {
                Error::new(Code::SignInLimited, message!("session-limited-to-tenant"))
            }
            SessionRestriction::MethodRefused => {
                Error::new(Code::SignInMethodRefused, message!("session-method-refused"))
            }
            SessionRestriction::TooOld => {
                Error::new(Code::SessionTooOld, message!("session-too-old"))
            }
            SessionRestriction::TotpRequired => {
                Error::new(Code::TenantRequiresTotp, message!("session-needs-totp"))
            }
        }
    }
}

impl From<BadActionName> for Message {
    fn from(problem: BadActionName) -> Message {
        match problem {
            BadActionName::Malformed => message!("action-malformed"),
            BadActionName::EndsInRefused => message!("action-ends-in-refused"),
            BadActionName::LooksBuiltIn(name) => message!("action-looks-built-in", name),
            BadActionName::NoSuchBuiltIn { nearest: None } => message!("action-unknown"),
            BadActionName::NoSuchBuiltIn { nearest: Some(nearest) } => {
                message!("action-misspelled", nearest)
            }
        }
    }
}
