//! Why a message was not sent, and whether to try again.

use std::error::Error as _;

use lettre::transport::smtp::Error;

pub struct Failure {
    /// Trying again won't help.
    pub is_final: bool,
    /// The server replied, so its other addresses needn't be tried.
    pub(super) is_reply: bool,
    /// The server refused this message, and may well take the next.
    pub(super) is_of_message: bool,
    /// Safe to show to a tenant and to log. It omits the server's reply, which may name people.
    pub summary: String,
    /// The full error, for whoever runs the mail server.
    pub detail: String,
}

impl Failure {
    pub(super) fn new(is_final: bool, summary: impl Into<String>) -> Failure {
        let summary = summary.into();
        Failure {
            is_final,
            is_reply: false,
            is_of_message: false,
            detail: summary.clone(),
            summary,
        }
    }

    pub(super) fn unreachable(cause: impl ToString) -> Failure {
        let detail: String = cause.to_string().chars().take(500).collect();
        let summary = match detail.contains("certificate") {
            true => "the mail server's certificate is not trusted",
            false => "the mail server can't be reached",
        };
        Failure { detail, ..Failure::new(false, summary) }
    }

    /// For a refusal of `RCPT TO`, which is the only step that can fail for good.
    pub(super) fn of_recipient(error: Error, recipient: &str) -> Failure {
        let reply = error.source().map(ToString::to_string).unwrap_or_default();
        let reply = reply.to_lowercase().replace(&recipient.to_lowercase(), "");
        let is_final = error.is_permanent() && blames_the_recipient(&reply);
        Failure { is_final, ..Failure::of_message(error) }
    }

    pub(super) fn of_message(error: Error) -> Failure {
        Failure { is_of_message: error.is_permanent(), ..error.into() }
    }
}

/// Many servers hold back their objections to the sender, or to the amount of mail, until they are
/// told the recipient. Someone can mend those while the message waits, so in doubt it waits.
fn blames_the_recipient(reply: &str) -> bool {
    const OURS: [&str; 9] =
        ["sender", "from", "relay", "auth", "limit", "quota", "exceed", "full", "block"];
    #[rustfmt::skip]
    const THEIRS: [&str; 10] = [
        "unknown", "known user", "no such", "not exist", "n't exist", "not found", "invalid recipient",
        "mailbox unavailable", "no mailbox", "unrouteable",
    ];
    let has = |words: &[&str]| words.iter().any(|word| reply.contains(word));
    // The status codes of RFC 3463 and RFC 7505.
    match reply.split_whitespace().next().unwrap_or_default() {
        "5.1.1" | "5.1.2" | "5.1.3" | "5.1.6" | "5.1.10" | "5.2.1" => {
            !has(&["sender address", "sending", "limit"])
        }
        // Exchange Online says this of a user whom it doesn't know.
        "5.4.1" => has(&["recipient address rejected"]),
        status if status.starts_with("5.") && !["5.0.0", "5.1.0"].contains(&status) => false,
        _ => has(&THEIRS) && !has(&OURS),
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let (status, failure) = (error.status().map(u16::from), Failure::unreachable(&error));
        let summary = match status {
            Some(550) if failure.detail.contains("5.7.30") => {
                "the mail server no longer takes passwords for SMTP (550 5.7.30)".to_owned()
            }
            Some(code @ 530..=538) => format!("the mail server refused our credentials ({code})"),
            Some(code) => format!("the mail server refused the message ({code})"),
            None if error.is_client() => {
                failure.detail.replace("internal client error", "the mail server is incompatible")
            }
            None => return failure,
        };
        Failure { summary, is_reply: status.is_some(), ..failure }
    }
}
