//! Mail, which is queued in the transaction that causes it and sent in the background.

mod failure;
pub mod outbox;
mod smtp;
mod smtp_url;
mod socket;
pub mod tenant_servers;
pub mod worker;

use maud::{DOCTYPE, html};
use serde::{Deserialize, Serialize};

pub use self::failure::Failure;
pub use self::smtp::{MailServer, Sender};
pub use self::smtp_url::SmtpUrl;
use super::fields::Email;

/// One message. It may hold a token, so it has no `Debug`.
#[derive(Serialize, Deserialize)]
pub struct Mail {
    pub to: Email,
    pub subject: String,
    pub body: String,
    pub link: Option<Link>,
    /// The small print.
    pub note: String,
}

#[derive(Serialize, Deserialize)]
pub struct Link {
    pub label: String,
    pub url: String,
}

impl Mail {
    /// The styles are inline, because mail programs ignore style sheets.
    fn html(&self) -> String {
        const PAGE: &str = "margin:0;padding:32px 16px;background:#f5f5f4;color:#1c1917;\
            font:16px/1.5 system-ui,sans-serif";
        const CARD: &str =
            "max-width:480px;margin:0 auto;padding:32px;background:#fff;border-radius:8px";
        const BUTTON: &str = "display:inline-block;padding:10px 18px;border-radius:6px;\
            background:#1c1917;color:#fff;text-decoration:none";
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.subject) }
                }
                body style=(PAGE) {
                    div style=(CARD) {
                        p style="margin-top:0" { (self.body) }
                        @if let Some(link) = &self.link {
                            p style="margin:24px 0" { a href=(link.url) style=(BUTTON) { (link.label) } }
                        }
                        p style="margin-bottom:0;color:#57534e;font-size:14px" { (self.note) }
                    }
                }
            }
        };
        page.into_string()
    }

    fn text(&self) -> String {
        let link = self.link.as_ref().map(|link| format!("{}:\n{}\n\n", link.label, link.url));
        format!("{}\n\n{}{}\n", self.body, link.unwrap_or_default(), self.note)
    }
}
