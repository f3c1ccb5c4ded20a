//! `orgward import`.

use std::collections::VecDeque;
use std::path::PathBuf;

use anyhow::{Context, anyhow, bail, ensure};
use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Incoming};
use hyper::{Request, header};
use hyper_util::rt::TokioIo;
use indicatif::{ProgressBar, ProgressStyle};
use orgward_platform::download::JSON_LINES;
use orgward_platform::outbound::Target;
use orgward_server::features::import::{ImportOutcome, ImportSummary, ImportedRow, MAX_BYTES};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::ReportedFailure;
use super::options::base_url;
use super::output::{print, print_json};

#[derive(clap::Args)]
pub struct Args {
    /// A CSV or XLSX file with a header row. Its columns are email and any of name, role,
    /// external_id, password_hash, org, org_name, project, project_name
    file: PathBuf,
    /// The URL of the server
    #[arg(long, env = "ORGWARD_URL", default_value = "http://127.0.0.1:8080", value_parser = base_url)]
    url: String,
    /// A system key, to add people directly, or an API key, to invite them
    #[arg(long, env = "ORGWARD_KEY", hide_env_values = true)]
    key: String,
    /// The organization to import into. Without --org or --project, each row names its own space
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
    /// Show what would happen, without changing anything
    #[arg(long, env = "ORGWARD_DRY_RUN", value_parser = clap::builder::FalseyValueParser::new())]
    dry_run: bool,
    /// Print the outcome of every row as JSON
    #[arg(long, env = "ORGWARD_JSON", value_parser = clap::builder::FalseyValueParser::new())]
    json: bool,
}

pub async fn run(args: Args) -> anyhow::Result<()> {
    let unreadable = || format!("can't read {}", args.file.display());
    ensure!(
        std::fs::metadata(&args.file).with_context(unreadable)?.len() <= MAX_BYTES as u64,
        "{} is larger than 20 MiB: split it",
        args.file.display()
    );
    let mut answer = Lines {
        body: send(&args, std::fs::read(&args.file).with_context(unreadable)?).await?,
        unread: VecDeque::new(),
    };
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
    rows.sort_unstable_by_key(|row| row.line);
    if args.json {
        print_json(
            &json!({"dry_run": summary.dry_run, "total": summary.total, "notes": summary.notes, "rows": rows}),
        )?;
    } else {
        report(&summary, &rows)?;
    }
    if rows.iter().any(|row| row.outcome == ImportOutcome::Error) {
        Err(ReportedFailure.into())
    } else {
        Ok(())
    }
}

fn report(summary: &ImportSummary, rows: &[ImportedRow]) -> anyhow::Result<()> {
    // Text from the file must not send control sequences to the terminal.
    let say = |line: String| print(line.replace(char::is_control, " "));
    summary.notes.iter().try_for_each(|note| say(format!("note: {note}")))?;
    for row in rows.iter().filter(|row| row.outcome == ImportOutcome::Error) {
        say(format!(
            "line {}: {}: {}",
            row.line,
            row.email.as_deref().unwrap_or("no address"),
            row.detail.as_deref().unwrap_or_default()
        ))?;
    }
    let kept = rows.iter().filter(|row| row.kept_role.is_some()).count();
    if kept > 0 {
        say(format!(
            "note: {kept} kept another role than the file gives. Pass --update-roles to change that."
        ))?;
    }
    let counts = ImportOutcome::ALL
        .map(|(outcome, word)| (rows.iter().filter(|row| row.outcome == outcome).count(), word));
    let counts: Vec<_> = counts
        .iter()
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
    let Args { url, dry_run, update_roles, .. } = args;
    let role = encoded(args.default_role.as_deref().unwrap_or_default());
    let target = Target::web(&format!(
        "{url}/v1/{route}?dry_run={dry_run}&update_roles={update_roles}&default_role={role}"
    ));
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
    let request = Request::post(path)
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
