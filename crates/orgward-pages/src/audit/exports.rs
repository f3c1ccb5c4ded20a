//! Exporting and verifying an audit log.

use orgward_server::access::requirement::{AuditExport, OfTenant};
use orgward_server::download::Download;
use orgward_server::features::audit;

use super::{filter, log_of};
use crate::components::prelude::*;

pub async fn offer_exports<H: Home>(home: H) -> Result<Panel> {
    log_of::<AuditExport>(&home).await?;
    let is_whole = log_of::<OfTenant<AuditExport>>(&home).await.is_ok();
    let file = |format: &str| format!("{}?format={format}", home.address_of("audit/export/file"));
    let offer = |name: &str, detail: &str, href: String, saved_as: &str| {
        html! {
            li { (titled(name, detail, None)) a.button.small href=(href) download=(saved_as) aria-label={ "Download: " (name) } { "Download" } }
        }
    };
    Ok(Panel::new("Export the audit log", "A file holds every entry, with people's names and addresses.").body(html! {
        ul.brief.whole {
            (offer("Spreadsheet", "CSV, for reading and sorting", file("csv"), ""))
            @if is_whole {
                (offer("Signed log", "JSON Lines, for an auditor to verify", file("jsonl"), ""))
                (offer("Public keys", "What the signature is checked with", "/v1/audit/keys".to_owned(), "keys.json"))
            } @else {
                (offer("For programs", "JSON Lines", file("jsonl"), ""))
            }
        }
        @if is_whole {
            p.hint { "Anyone can verify the signed log offline. Keep the file: comparing it with a later export shows whether the log was rolled back." }
            (copyable("the command", "orgward audit verify FILE.jsonl --keys keys.json"))
        }
    }).done(home.address_of("audit")))
}

pub async fn download<H: Home>(home: H) -> Result<Download> {
    let log = log_of(&home).await?;
    let format = input(json!(home.query.non_blank("format").unwrap_or("jsonl")))?;
    audit::export(&home.auth, log, format, filter(&home.query)?).await
}

pub async fn verify<H: Home>(home: H) -> Result<Panel> {
    let found = audit::verify(&home.auth, log_of(&home).await?, None).await?;
    let panel = match (&found.head, &found.fault) {
        (Some(signed), _) => Panel::new(
            "The log is whole",
            html! { "Entries 1 to " (format::number(found.entries)) " follow one another unaltered, up to the end that was signed on " (format::moment(signed.head.signed_at)) "." },
        )
        .body(html! { p.hint { "The server ran this check on itself, so it can't show that the log was rolled back to an earlier state. For proof, export the log now and then, and verify each export against the one before." } }),
        (None, fault) => Panel::new("The log is not whole", "Tell whoever runs this service, and keep your earlier exports.")
            .body(banner(Tone::Bad, html! { @if let Some(fault) = fault { (format::capital(&fault.detail)) "." } })),
    };
    Ok(panel.done(home.address_of("audit")))
}
