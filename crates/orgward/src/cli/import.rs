//! `orgward import`.

use std::collections::VecDeque;
use std::io::{Cursor, Write};
use std::path::PathBuf;

use anyhow::{Context, anyhow, bail, ensure};
use clap::builder::PossibleValuesParser;
use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Incoming};
use hyper::header::HeaderValue;
use hyper::{Request, header};
use hyper_util::rt::TokioIo;
use indicatif::{ProgressBar, ProgressStyle};
use orgward_platform::download::JSON_LINES;
use orgward_platform::outbound::Target;
use orgward_server::features::import::file::{MAX_UNPACKED_BYTES, PLAIN, VENDORS};
use orgward_server::features::import::{
    ImportOutcome, ImportSummary, ImportedRow, MAX_BYTES, SIGNER_KEY_HEADER,
};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::ReportedFailure;
use super::options::base_url;
use super::output::{print, print_json};

#[derive(clap::Args)]
pub struct Args {
    /// A CSV, XLSX or JSON file, or all the files of another product's export. A file of your own
    /// has the column email, and any of name, role, external_id, password_hash, org, org_name,
    /// project, project_name
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The URL of the server
    #[arg(long, env = "ORGWARD_URL", default_value = "http://127.0.0.1:8080", value_parser = base_url)]
    url: String,
    /// A system key, to add people directly, or an API key, to invite them
    #[arg(long, env = "ORGWARD_KEY", hide_env_values = true)]
    key: String,
    /// The organization to import into. Without --org or --project, each row names its own space, or
    /// only the accounts are imported
    #[arg(long, env = "ORGWARD_ORG", value_name = "ID", conflicts_with = "project")]
    org: Option<String>,
    /// The project to import into
    #[arg(long, env = "ORGWARD_PROJECT", value_name = "ID")]
    project: Option<String>,
    /// The role for rows that name none
    #[arg(long, env = "ORGWARD_DEFAULT_ROLE", value_name = "ROLE")]
    default_role: Option<String>,
    /// Change an existing member's role to the role in their row
    #[arg(long, env = "ORGWARD_UPDATE_ROLES", value_parser = clap::builder::FalseyValueParser::new())]
    update_roles: bool,
    /// The product that exported the file, if Orgward shouldn't work it out
    #[arg(long, env = "ORGWARD_IMPORT_FROM", value_name = "VENDOR", ignore_case = true, value_parser = sources())]
    from: Option<String>,
    /// What a column means, like 'Work mail=email' or 'Notes=ignore'. Can be repeated
    #[arg(long, env = "ORGWARD_IMPORT_MAP", value_name = "COLUMN=FIELD")]
    map: Vec<String>,
    #[command(flatten)]
    firebase: Firebase,
    /// Show what would happen, without changing anything
    #[arg(long, env = "ORGWARD_DRY_RUN", value_parser = clap::builder::FalseyValueParser::new())]
    dry_run: bool,
    /// Print the outcome of every row as JSON
    #[arg(long, env = "ORGWARD_JSON", value_parser = clap::builder::FalseyValueParser::new())]
    json: bool,
}

/// A Firebase project's password hash parameters.
#[derive(clap::Args)]
#[group(requires_all = ["firebase_signer_key", "firebase_salt_separator", "firebase_rounds", "firebase_mem_cost"])]
struct Firebase {
    /// base64_signer_key of a Firebase project's password hash parameters
    #[arg(
        long,
        env = "ORGWARD_FIREBASE_SIGNER_KEY",
        hide_env_values = true,
        value_name = "BASE64"
    )]
    firebase_signer_key: Option<String>,
    /// base64_salt_separator of those parameters
    #[arg(long, env = "ORGWARD_FIREBASE_SALT_SEPARATOR", value_name = "BASE64")]
    firebase_salt_separator: Option<String>,
    /// rounds of those parameters
    #[arg(long, env = "ORGWARD_FIREBASE_ROUNDS", value_name = "N")]
    firebase_rounds: Option<u32>,
    /// mem_cost of those parameters
    #[arg(long, env = "ORGWARD_FIREBASE_MEM_COST", value_name = "N")]
    firebase_mem_cost: Option<u32>,
}

fn sources() -> PossibleValuesParser {
    PossibleValuesParser::new(VENDORS.iter().map(|vendor| vendor.id).chain([PLAIN]))
}

pub async fn run(args: Args) -> anyhow::Result<()> {
    let mut answer =
        Lines { body: send(&args, body(&args.files)?).await?, unread: VecDeque::new() };
    let summary: ImportSummary = serde_json::from_slice(&answer.next().await?)
        .context("the response is not from Orgward: check --url")?;
    let bar = ProgressBar::new(summary.total as u64)
        .with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} rows, {eta} left")?);
    let mut rows: Vec<ImportedRow> = Vec::new();
    while rows.len() < summary.total {
        let line = answer.next().await.with_context(|| {
            format!(
                "the import was interrupted after {} rows: run it again to do the rest",
                rows.len()
            )
        })?;
        rows.push(serde_json::from_slice(&line)?);
        bar.inc(1);
    }
    bar.finish_and_clear();
    ImportedRow::sort(&mut rows);
    if args.json {
        let mut report = serde_json::to_value(&summary)?;
        report["rows"] = json!(rows);
        print_json(&report)?;
    } else {
        report(&summary, &rows)?;
    }
    if rows.iter().any(|row| row.outcome == ImportOutcome::Error) {
        Err(ReportedFailure.into())
    } else {
        Ok(())
    }
}

/// One file is sent as it is. Several, or a large one, are sent as a ZIP archive.
fn body(paths: &[PathBuf]) -> anyhow::Result<Vec<u8>> {
    let (mut files, mut total) = (Vec::new(), 0);
    for path in paths {
        let unreadable = || format!("can't read {}", path.display());
        total += std::fs::metadata(path).with_context(unreadable)?.len();
        ensure!(total <= MAX_UNPACKED_BYTES as u64, "the import is larger than 64 MiB: split it");
        files.push((path, std::fs::read(path).with_context(unreadable)?));
    }
    if files.len() == 1 && total <= MAX_BYTES as u64 {
        return Ok(files.swap_remove(0).1);
    }
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (at, (path, bytes)) in files.iter().enumerate() {
        // The folder keeps apart two files of one name.
        let name = format!("{at}/{}", path.file_name().unwrap_or_default().display());
        archive.start_file(name, SimpleFileOptions::default())?;
        archive.write_all(bytes)?;
    }
    let archive = archive.finish()?.into_inner();
    ensure!(archive.len() <= MAX_BYTES, "the import is larger than 20 MiB when packed: split it");
    Ok(archive)
}

fn report(summary: &ImportSummary, rows: &[ImportedRow]) -> anyhow::Result<()> {
    // Text from the file must not send control sequences to the terminal.
    let say = |line: String| print(line.replace(char::is_control, " "));
    summary.notes.iter().try_for_each(|note| say(format!("note: {note}")))?;
    for row in rows {
        let file = row.file.as_ref().map(|file| format!("{file}, ")).unwrap_or_default();
        let start =
            format!("{file}line {}: {}", row.line, row.email.as_deref().unwrap_or("no address"));
        let detail = row.detail.as_deref().unwrap_or_default();
        match row.outcome {
            ImportOutcome::Error => say(format!("{start}: {detail}"))?,
            _ if row.skipped => say(format!("{start}: skipped: {detail}"))?,
            _ => {
                row.warnings.iter().try_for_each(|text| say(format!("{start}: warning: {text}")))?
            }
        }
    }
    let kept = rows.iter().filter(|row| row.kept_role.is_some()).count();
    if kept > 0 {
        say(format!(
            "note: {kept} kept another role than the file gives. Pass --update-roles to change that."
        ))?;
    }
    let count = |outcome| rows.iter().filter(|row| row.outcome == outcome && !row.skipped).count();
    let counts = ImportOutcome::ALL.map(|(outcome, word)| (count(outcome), word));
    let skipped = (rows.iter().filter(|row| row.skipped).count(), "skipped");
    let counts: Vec<_> = counts
        .iter()
        .chain([&skipped])
        .filter(|(count, _)| *count > 0)
        .map(|(count, word)| format!("{count} {word}"))
        .collect();
    let counts =
        if counts.is_empty() { "The file lists nobody".to_owned() } else { counts.join(", ") };
    say(format!(
        "{counts}.{}",
        if summary.dry_run { " This was a dry run: nothing has changed." } else { "" }
    ))
}

async fn send(args: &Args, file: Vec<u8>) -> anyhow::Result<Incoming> {
    let encoded = |text: &str| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
    let route = match (&args.org, &args.project) {
        (Some(org), _) => format!("orgs/{}/members/import", encoded(org)),
        (_, Some(project)) => format!("projects/{}/members/import", encoded(project)),
        _ => "import".to_owned(),
    };
    let Args { url, firebase, .. } = args;
    let options = [
        ("dry_run", Some(args.dry_run.to_string())),
        ("update_roles", Some(args.update_roles.to_string())),
        ("default_role", args.default_role.clone()),
        ("from", args.from.clone()),
        ("map", (!args.map.is_empty()).then(|| args.map.join(","))),
        ("firebase_salt_separator", firebase.firebase_salt_separator.clone()),
        ("firebase_rounds", firebase.firebase_rounds.map(|rounds| rounds.to_string())),
        ("firebase_mem_cost", firebase.firebase_mem_cost.map(|cost| cost.to_string())),
    ];
    let query = options.map(|(name, value)| Some(format!("{name}={}", encoded(&value?))));
    let query = Vec::from_iter(query.into_iter().flatten()).join("&");
    let target = Target::web(&format!("{url}/v1/{route}?{query}"));
    let target = target.map_err(|problem| anyhow!("--url {problem}"))?;
    // The operator chose this URL, so private addresses are allowed too.
    let anywhere: Vec<_> =
        ["0.0.0.0/0", "::/0"].iter().filter_map(|range| range.parse().ok()).collect();
    let socket = target
        .connect(&anywhere)
        .await
        .map_err(|problem| anyhow!("{problem}. Is the server running at {url}?"))?;
    let (mut sender, connection) =
        hyper::client::conn::http1::handshake(TokioIo::new(socket)).await?;
    tokio::spawn(connection);

    let (host, path) = target.authority_and_path();
    let mut request = Request::post(path);
    if let Some(key) = &firebase.firebase_signer_key {
        let key =
            HeaderValue::from_str(key.trim()).context("--firebase-signer-key is not base64")?;
        request = request.header(SIGNER_KEY_HEADER, key);
    }
    let request = request
        .header(header::HOST, host)
        .header(header::AUTHORIZATION, format!("Bearer {}", args.key.trim()))
        .header(header::CONTENT_TYPE, "application/octet-stream")
        .header(header::ACCEPT, JSON_LINES)
        .body(Full::new(Bytes::from(file)))
        .context("--key is not a key")?;
    let answer = sender
        .send_request(request)
        .await
        .context("the server closed the connection: check --key and the space")?;
    let (status, body) = (answer.status(), answer.into_body());
    if status.is_success() {
        return Ok(body);
    }
    let problem: Value =
        serde_json::from_slice(&body.collect().await?.to_bytes()).unwrap_or_default();
    bail!(
        "{} ({status})",
        problem["detail"].as_str().unwrap_or("the response is not from Orgward: check --url")
    )
}

struct Lines {
    body: Incoming,
    unread: VecDeque<u8>,
}

impl Lines {
    async fn next(&mut self) -> anyhow::Result<Vec<u8>> {
        loop {
            if let Some(end) = self.unread.iter().position(|byte| *byte == b'\n') {
                return Ok(self.unread.drain(..=end).collect());
            }
            let frame = self.body.frame().await.context("the response ended early")??;
            self.unread.extend(frame.into_data().unwrap_or_default());
        }
    }
}
