//! `orgward audit`, which needs neither a server nor a database.

mod files;

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use clap::Subcommand;
use orgward_core::chain::{Fault, FaultKind, Head, Line, PublicKeys, SignedHead, Verifier};
use orgward_server::features::audit::AuditVerification;

use self::files::{Export, Found, read_head, read_keys};
use super::ReportedFailure;
use super::output::{print, print_json};

#[derive(Subcommand)]
pub enum Command {
    /// Check that an export is complete and unaltered. If it isn't, name the entry and exit with 1
    #[command(
        after_help = "Example:\n  orgward audit verify june.jsonl --keys keys.json --since may.jsonl"
    )]
    Verify {
        /// A tenant's audit log or the system log, exported as JSON Lines
        file: PathBuf,
        /// The public keys, as GET /v1/audit/keys returns them. Repeat the flag to add keys that
        /// you saved earlier
        #[arg(long, env = "ORGWARD_KEYS", value_name = "FILE", required = true)]
        keys: Vec<PathBuf>,
        /// An earlier export of the same log, or just its last line, to detect a rollback
        #[arg(long, env = "ORGWARD_SINCE", value_name = "EARLIER_EXPORT")]
        since: Option<PathBuf>,
        /// Print JSON instead of a sentence
        #[arg(long, env = "ORGWARD_JSON", value_parser = clap::builder::FalseyValueParser::new())]
        json: bool,
    },
}

pub fn run(Command::Verify { file, keys, since, json }: Command) -> anyhow::Result<()> {
    let sets = keys.iter().map(|path| read_keys(path)).collect::<anyhow::Result<Vec<_>>>()?;
    let keys = PublicKeys { keys: sets.into_iter().flat_map(|set| set.keys).collect() };
    let earlier = since.as_deref().map(|path| earlier_head(path, &keys)).transpose()?;
    let mut verifier = Verifier::since(earlier.as_ref().map(|head| (head.seq, head.hash)));
    let mut outcome = verify(&file, &keys, &mut verifier, earlier.as_ref())?;
    let mut entries = verifier.count();
    if let (Err(Fault(FaultKind::Rewritten | FaultKind::RolledBack, _)), Some(since)) =
        (&outcome, &since)
        && read_head(since).is_none()
        && let Some(seq) = first_difference(&file, since)?
    {
        (outcome, entries) = (Err(Fault(FaultKind::Rewritten, seq)), seq - 1);
    }
    let printed = match &outcome {
        _ if json => print_json(&AuditVerification::new(entries, outcome.clone())),
        Ok(signed) => print(assurance(&signed.head, earlier.as_ref())),
        Err(fault @ Fault(FaultKind::UnknownKey, _)) => print(format_args!(
            "NOT VALID: {fault}.\nIf the signing key has been rotated, fetch the keys again."
        )),
        Err(fault) => print(format_args!("NOT VALID: {fault}.")),
    };
    // A failed verification must exit with 1 even if standard output is a closed pipe.
    if outcome.is_ok() { printed } else { Err(ReportedFailure.into()) }
}

fn assurance(head: &Head, earlier: Option<&Head>) -> String {
    let Head { chain, seq, signed_at, key_id, .. } = head;
    let rollback = match earlier {
        Some(earlier) => {
            format!("It continues the earlier export, which ends at entry {}.", earlier.seq)
        }
        None => "Keep this file: as --since, it will show whether a later export was rolled back."
            .to_owned(),
    };
    format!(
        "Valid: entries 1 to {seq} of the log {chain}.\nSigned at {signed_at} with the key {key_id}.\n{rollback}"
    )
}

fn verify(
    path: &Path,
    keys: &PublicKeys,
    verifier: &mut Verifier,
    earlier: Option<&Head>,
) -> anyhow::Result<Result<SignedHead, Fault>> {
    let (mut export, mut head) = (Export::open(path)?, None);
    while let Some(found) = export.next_line()? {
        let next = verifier.count() + 1;
        let step = match found {
            Found::Line(Line::Entry(link))
                if next == 1 && earlier.is_some_and(|head| head.chain != link.chain) =>
            {
                bail!("the two exports are of different logs")
            }
            _ if head.is_some() => Err(Fault(FaultKind::Unsigned, next)),
            Found::Line(Line::Entry(link)) => verifier.push(link),
            Found::Line(Line::Head(signed)) => Ok(_ = head.insert(signed)),
            Found::DamagedHead => Err(Fault(FaultKind::BadSignature, next - 1)),
            Found::Damage => Err(Fault(FaultKind::Altered, next)),
            Found::TruncatedLine => Err(Fault(FaultKind::Cut, next)),
        };
        if let Err(fault) = step {
            return Ok(Err(fault));
        }
    }
    Ok(verifier.finish(head, keys))
}

/// The head of an export that verifies, or a validly signed head by itself.
fn earlier_head(path: &Path, keys: &PublicKeys) -> anyhow::Result<Head> {
    let outcome = match read_head(path) {
        Some(signed) => keys.check(&signed).map(|()| signed),
        None => verify(path, keys, &mut Verifier::default(), None)?,
    };
    Ok(outcome.with_context(|| format!("the earlier export {} is not valid", path.display()))?.head)
}

fn first_difference(one: &Path, other: &Path) -> anyhow::Result<Option<i64>> {
    let (mut one, mut other) = (Export::open(one)?, Export::open(other)?);
    while let (Some(ours), Some(theirs)) = (one.next_entry()?, other.next_entry()?) {
        if ours.hash != theirs.hash {
            return Ok(Some(ours.seq));
        }
    }
    Ok(None)
}
