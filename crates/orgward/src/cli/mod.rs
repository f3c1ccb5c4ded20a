//! The command line. Results go to standard output, logs to standard error.

mod admin_link;
mod audit;
mod backup;
mod demo;
mod import;
mod logging;
mod matrix;
mod model;
mod move_to_postgres;
mod options;
mod output;
mod rotate;
mod serve;
mod system_key;

use std::fmt;
use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

#[derive(Parser)]
#[command(name = "orgward", version, about, max_term_width = 100)]
#[command(after_help = "Example:\n  orgward demo")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the server
    #[command(after_help = "Example:\n  orgward serve --model roles.toml --listen 0.0.0.0:8080")]
    Serve(Box<serve::Args>),
    /// Serve a throw-away sample company, and print a request to try
    #[command(
        after_help = "Examples:\n  orgward demo --listen 127.0.0.1:9000\n  orgward demo --model workspace"
    )]
    Demo(demo::Args),
    /// Create, list and revoke system keys, which your app's backend uses
    #[command(subcommand, after_help = "Example:\n  orgward system-key create --name backend")]
    SystemKey(system_key::Command),
    /// Print a one-time link for becoming a platform administrator
    #[command(after_help = "Example:\n  orgward admin-link --public-url https://teams.example.com")]
    AdminLink(admin_link::Args),
    /// Show and check role models
    #[command(subcommand, after_help = "Example:\n  orgward model show standard > roles.toml")]
    Model(model::Command),
    /// Load users and memberships from files, or from another product's export
    #[command(
        after_help = "Example:\n  orgward import people.xlsx --org acme --default-role member --dry-run"
    )]
    Import(import::Args),
    /// Verify an exported audit log
    #[command(
        subcommand,
        after_help = "Example:\n  orgward audit verify audit.jsonl --keys keys.json"
    )]
    Audit(audit::Command),
    /// Copy the SQLite database to a file. The server can keep running
    #[command(after_help = "Example:\n  orgward backup /backups/orgward-$(date +%F).db")]
    Backup(backup::Args),
    /// Replace the SQLite database with a backup
    #[command(
        after_help = "Example:\n  orgward restore /backups/orgward-2030-01-31.db --data /var/lib/orgward"
    )]
    Restore(backup::Args),
    /// Copy a stopped server's SQLite data into an empty PostgreSQL database, and check the copy
    #[command(
        after_help = "Example:\n  orgward move-to-postgres --data /var/lib/orgward --database-url postgres://orgward@db/orgward"
    )]
    MoveToPostgres(options::StorageArgs),
    /// Replace the keys that sign audit logs or tokens, or the master key
    #[command(subcommand, after_help = "Example:\n  orgward rotate signing-key")]
    Rotate(rotate::Command),
    /// Print a shell completion script
    #[command(
        after_help = "Example:\n  orgward completions bash > ~/.local/share/bash-completion/completions/orgward"
    )]
    Completions { shell: Shell },
}

/// A usage error, such as a bad argument. The process exits with 2.
#[derive(Debug)]
struct UsageError(String);

impl fmt::Display for UsageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for UsageError {}

/// A negative result that the command has already printed. The process exits with 1.
#[derive(Debug)]
struct ReportedFailure;

impl fmt::Display for ReportedFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the answer is no")
    }
}

impl std::error::Error for ReportedFailure {}

fn completions(shell: Shell) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "orgward", &mut script);
    output::print(String::from_utf8(script)?.trim_end())
}

pub fn run() -> ExitCode {
    let command = Cli::parse().command;
    let outcome = tokio::runtime::Runtime::new().map_err(Into::into).and_then(|runtime| {
        runtime.block_on(async {
            match command {
                Command::Serve(args) => serve::run(*args).await,
                Command::Demo(args) => demo::run(args).await,
                Command::SystemKey(command) => system_key::run(command).await,
                Command::AdminLink(args) => admin_link::run(args).await,
                Command::Model(command) => model::run(command).await,
                Command::Import(args) => import::run(args).await,
                Command::Audit(command) => audit::run(command),
                Command::Backup(args) => backup::back_up(args),
                Command::Restore(args) => backup::restore(args).await,
                Command::MoveToPostgres(args) => move_to_postgres::run(args).await,
                Command::Completions { shell } => completions(shell),
                Command::Rotate(command) => rotate::run(command).await,
            }
        })
    });
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if error.is::<ReportedFailure>() {
        return ExitCode::FAILURE;
    }
    // A closed pipe is not a failure, as in `orgward model show | head`.
    if error
        .downcast_ref::<output::Unwritable>()
        .is_some_and(|out| out.0.kind() == ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    let message = format!("{error:#}");
    eprintln!("error: {}", message.strip_prefix("error: ").unwrap_or(&message));
    ExitCode::from(if error.is::<UsageError>() { 2 } else { 1 })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_explained(command: &clap::Command, path: &str) {
        let example = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        assert!(
            example.starts_with("Example") && example.contains(path),
            "`{path}` has no example"
        );
        for flag in command.get_arguments().filter(|argument| !argument.is_positional()) {
            assert!(flag.get_env().is_some(), "`{path} --{}` has no variable", flag.get_id());
        }
        for inner in command.get_subcommands() {
            assert_explained(inner, &format!("{path} {}", inner.get_name()));
        }
    }

    #[test]
    fn every_command_has_an_example_and_every_flag_a_variable() {
        assert_explained(&Cli::command(), "orgward");
    }
}
