//! `orgward model`.

use std::path::PathBuf;

use clap::Subcommand;
use orgward_core::model::{Builtin, Level, Model, RoleId, presets};
use orgward_platform::clock::Clock;
use orgward_server::app::{Settings, Sharing, Store};
use orgward_server::features;
use orgward_server::operator::Operator;
use serde_json::{Value, json};

use super::options::{StorageArgs, load_model};
use super::output::{print, print_json, table};
use super::{UsageError, matrix};

#[derive(Subcommand)]
pub enum Command {
    /// List the presets
    #[command(after_help = "Example:\n  orgward model list")]
    List(Format),
    /// Print a model file, as a starting point for your own
    #[command(after_help = "Example:\n  orgward model show standard > roles.toml")]
    Show(Which),
    /// Check a model, and show where each mistake is
    #[command(after_help = "Example:\n  orgward model check roles.toml")]
    Check(Which),
    /// Print which role holds which permission
    #[command(after_help = "Example:\n  orgward model matrix workspace")]
    Matrix {
        #[command(flatten)]
        which: Which,
        #[command(flatten)]
        format: Format,
    },
    /// Move everyone who holds a role to another role. Stop the servers first
    #[command(
        after_help = "Example:\n  orgward model rename-role editor author --model roles.toml\n  \
                      orgward model rename-role editor author --type doc --model roles.toml"
    )]
    RenameRole(Rename),
}

#[derive(clap::Args)]
pub struct Which {
    /// A preset's name or a model file
    #[arg(value_name = "NAME|FILE")]
    name: Option<PathBuf>,
    /// The model as a flag, as `serve` takes it. The positional argument takes precedence
    #[arg(long, env = "ORGWARD_MODEL", value_name = "NAME|FILE", default_value = presets::DEFAULT.name)]
    model: PathBuf,
}

#[derive(clap::Args)]
pub struct Format {
    /// Print JSON instead of a table
    #[arg(long, env = "ORGWARD_JSON", value_parser = clap::builder::FalseyValueParser::new())]
    json: bool,
}

#[derive(clap::Args)]
pub struct Rename {
    /// The role that members hold now
    from: String,
    /// The role in the new model to give them
    to: String,
    /// The new model: a preset's name or a file
    #[arg(long, env = "ORGWARD_MODEL", value_name = "NAME|FILE")]
    model: PathBuf,
    /// The level of the role, org or project. Required if both levels have the new role
    #[arg(long, env = "ORGWARD_LEVEL")]
    level: Option<Level>,
    /// A resource type, to move the grants of one of its roles instead
    #[arg(long = "type", env = "ORGWARD_TYPE", value_name = "TYPE", conflicts_with = "level")]
    kind: Option<String>,
    #[command(flatten)]
    storage: StorageArgs,
}

impl Which {
    fn path(&self) -> &PathBuf {
        self.name.as_ref().unwrap_or(&self.model)
    }
}

pub async fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::List(Format { json: true }) => {
            let listed = presets::ALL
                .iter()
                .map(|preset| json!({"name": preset.name, "summary": preset.summary()}));
            print_json(&listed.collect::<Value>())
        }
        Command::List(_) => {
            let rows =
                presets::ALL.iter().map(|preset| vec![preset.name.into(), preset.summary().into()]);
            print(table(&rows.collect::<Vec<_>>()))
        }
        Command::Show(which) => print(load_model(which.path())?.source().trim_end()),
        Command::Check(which) => {
            let model = load_model(which.path())?;
            print(format_args!("{} is valid: {}", which.path().display(), summary(&model)))
        }
        Command::Matrix { which, format } => {
            let model = load_model(which.path())?;
            if format.json {
                print_json(&matrix::as_json(&model))
            } else {
                print(matrix::as_text(&model))
            }
        }
        Command::RenameRole(rename) => rename_role(rename).await,
    }
}

fn summary(model: &Model) -> String {
    let roles = model
        .levels()
        .iter()
        .map(|rules| format!("{} {} role(s)", rules.roles().len(), rules.level));
    let declared = model.all_permissions().iter().filter(|id| id.builtin().is_none()).count();
    let rest = format!("{declared} permission(s) of the app, {} plan(s)", model.plans.len());
    let summary = roles.chain([rest]).collect::<Vec<_>>().join(", ");
    if model.has_resources() { format!("{summary}, {}", about_resources(model)) } else { summary }
}

/// Names the roles that hold `resources:admin`, since `"*"` gives it without a word.
fn about_resources(model: &Model) -> String {
    let roles = Level::ALL.into_iter().flat_map(|level| model.roles(level));
    let admins: Vec<_> = roles
        .filter(|role| role.permissions.contains(Builtin::ResourcesAdmin.id()))
        .map(|role| format!("{} `{}`", role.level, role.name))
        .collect();
    format!(
        "{} resource type(s)\nRoles that hold `resources:admin`, and so reach restricted resources: {}",
        model.resource_types().len(),
        if admins.is_empty() { "none".to_owned() } else { admins.join(", ") }
    )
}

async fn rename_role(rename: Rename) -> anyhow::Result<()> {
    let model = load_model(&rename.model)?;
    let Rename { from, to, kind, level, storage, .. } = rename;
    let (from, to) = (from.as_str(), to.as_str());
    let moved = match &kind {
        Some(kind) => check_resource_role(&model, kind, from, to).map(|()| Moved::Grants(kind)),
        None => target(&model, from, to, level).map(|(level, role)| Moved::Members(level, role)),
    };
    let moved = moved.map_err(UsageError)?;
    let store =
        Store::open(&storage.existing_storage()?, Sharing::Exclusive, Clock::system()).await?;
    let operator = Operator::new(store, model, Settings::default());
    let (count, what) = match moved {
        Moved::Members(level, role) => (
            features::model::rename_role(&operator, level, from, role).await,
            format!("{level} member(s)"),
        ),
        Moved::Grants(kind) => (
            features::model::rename_resource_role(&operator, kind, from, to).await,
            format!("{kind} grant(s)"),
        ),
    };
    operator.close().await;
    print(format_args!("Moved {} {what} from `{from}` to `{to}`.", count?))
}

enum Moved<'a> {
    Members(Level, RoleId),
    Grants(&'a str),
}

fn check_resource_role(model: &Model, kind: &str, from: &str, to: &str) -> Result<(), String> {
    match model.resource_type_named(kind).map(|kind| kind.role_named(to)) {
        None => Err(format!("the model has no resource type `{kind}`")),
        Some(None) => Err(format!("the model has no {kind} role `{to}` to move them to")),
        Some(_) if from == to => Err("the two roles are the same".to_owned()),
        Some(_) => Ok(()),
    }
}

fn target(
    model: &Model,
    from: &str,
    to: &str,
    level: Option<Level>,
) -> Result<(Level, RoleId), String> {
    let levels =
        model.levels().iter().filter(|rules| level.is_none_or(|level| level == rules.level));
    let found: Vec<_> =
        levels.filter_map(|rules| Some((rules, model.role_named(rules.level, to)?))).collect();
    match found[..] {
        [] => Err(format!("the model has no role `{to}` to move them to")),
        [(rules, _)] if model.role(rules.top_role()).name == from => Err(format!(
            "`{from}` is the model's top role: moving its holders would leave no owners"
        )),
        [_] if from == to => Err("the two roles are the same".to_owned()),
        [(rules, role)] => Ok((rules.level, role.id)),
        _ => Err(format!("both levels have a role `{to}`: pass --level org or --level project")),
    }
}
