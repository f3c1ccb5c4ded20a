//! Each preset's full tables, as committed snapshots. A change here changes what users can do.

use std::fmt::Write;

use orgward_core::decide::{Grants, Reason};
use orgward_core::evaluator::{CredentialLimits, Evaluator, Question, Subject, UserRights};
use orgward_core::ids::UserId;
use orgward_core::membership::{Authority, Change, Refusal, Rules};
use orgward_core::model::{Builtin, LevelRules, Model, Owners, Role, presets};
use orgward_core::time::Timestamp;
use uuid::Uuid;

const ME: UserId = UserId(Uuid::from_u128(1));
const OTHER: UserId = UserId(Uuid::from_u128(2));
const OWNER: UserId = UserId(Uuid::from_u128(3));

fn row(
    table: &mut String,
    model: &Model,
    level: &LevelRules,
    title: &str,
    cell: impl Fn(&Role) -> &str,
) {
    let cells: String = model.roles(level.level).map(|role| format!("{:12}", cell(role))).collect();
    writeln!(table, "{title:36}{}", cells.trim_end()).unwrap();
}

fn permissions(model: &Model) -> String {
    let mut table = String::new();
    for level in model.levels() {
        row(&mut table, model, level, &format!("[{}]", level.level), |role| &role.name);
        for id in model.all_permissions().iter() {
            row(&mut table, model, level, &model.permission(id).name, |role| {
                let grants = Grants::of(model.shared_role(role.id));
                let evaluator = Evaluator {
                    subject: Subject::User(UserRights { grants, ..UserRights::default() }),
                    limits: CredentialLimits::default(),
                    space_suspended: false,
                    now: Timestamp::default(),
                };
                match evaluator.decide(Question { is_owner: true, ..id.into() }).reason {
                    Reason::Granted => "yes",
                    Reason::Own => "own",
                    _ => "-",
                }
            });
        }
        let brought: Vec<_> = model
            .roles(level.level)
            .map(|role| role.in_projects.map_or("-", |id| &model.role(id).name))
            .collect();
        writeln!(table, "in projects: {}\n", brought.join(", ")).unwrap();
    }
    table
}

/// Tabulates the role changes, with a column for each role of the caller. Where a space may have
/// several owners, the table assumes two, so that the last-owner rule doesn't apply.
fn changes<'m>(model: &'m Model) -> String {
    let mut table = String::new();
    for level in model.levels().iter().filter(|level| level.direct_members) {
        let rules = Rules { model, level, is_tenant: true };
        let owners = if level.owners == Owners::One { 1 } else { 2 };
        row(&mut table, model, level, &format!("[{}]", level.level), |role| &role.name);
        let mut act =
            |title: String, need: Option<Builtin>, change: &dyn Fn(&'m Role) -> Change<'m>| {
                row(&mut table, model, level, &title, |caller| {
                    if need.is_some_and(|need| !caller.permissions.contains(need.id())) {
                        return "-";
                    }
                    let by = Authority::Member {
                        user: Some(ME),
                        grants: Grants::of(model.shared_role(caller.id)),
                    };
                    rules
                        .check(&by, change(model.role(caller.id)), owners)
                        .map_or_else(word, |()| "yes")
                });
            };
        for role in model.roles(level.level) {
            let name = &role.name;
            let add = |_| Change::Add { user: OTHER, to: role };
            act(format!("invite as {name}"), Some(Builtin::MembersInvite), &add);
            act(format!("add as {name}"), Some(Builtin::MembersAdd), &add);
            for to in model.roles(level.level).filter(|to| *to != role) {
                let set = |_| Change::SetRole { user: OTHER, from: role, to };
                act(format!("change {name} to {}", to.name), Some(Builtin::MembersUpdate), &set);
            }
            let remove = |_| Change::Remove { user: OTHER, from: role };
            act(format!("remove {name}"), Some(Builtin::MembersRemove), &remove);
            let step = |caller| Change::SetRole { user: ME, from: caller, to: role };
            act(format!("make oneself {name}"), Some(Builtin::MembersUpdate), &step);
            let transfer = |caller: &Role| {
                let owner = if caller.id == level.top_role() { ME } else { OWNER };
                Change::Transfer { owner, new_owner: OTHER, from: role }
            };
            act(format!("transfer to {name}"), Some(Builtin::SpaceTransfer), &transfer);
        }
        act("leave".to_owned(), None, &|caller| Change::Remove { user: ME, from: caller });
        table.push('\n');
    }
    table
}

fn word(refusal: Refusal) -> &'static str {
    match refusal {
        Refusal::OutOfReach(_) => "reach",
        Refusal::Escalation(..) => "escalation",
        Refusal::RaisesOwnRole | Refusal::SteppingDownForbidden | Refusal::LeavingForbidden => {
            "self"
        }
        Refusal::LastOwner => "last_owner",
        Refusal::OneOwner => "one_owner",
        Refusal::AlreadyOwner => "is_owner",
        Refusal::NewOwnerTooLow(_) => "too_low",
    }
}

fn settings(model: &Model) -> String {
    let mut lines = vec![
        format!("{:?}", model.signup),
        format!("{:?}", model.invitations),
        format!("default plan: {:?}", model.default_plan),
    ];
    lines.extend(model.levels().iter().map(|level| {
        let LevelRules { label, direct_members, removal_ends_sessions, .. } = level;
        format!("{label}: direct members {direct_members}, removal ends sessions {removal_ends_sessions}")
    }));
    lines.extend(model.plans.iter().map(|plan| format!("{plan:?}")));
    let bundles = model.all_permissions().iter().map(|id| model.permission(id));
    lines.extend(bundles.filter(|bundle| bundle.implies.iter().count() > 1).map(|bundle| {
        let included: Vec<_> =
            model.names(bundle.implies).filter(|name| *name != bundle.name).collect();
        format!("{} includes {}", bundle.name, included.join(" "))
    }));
    lines.join("\n")
}

#[test]
fn every_preset_matches_its_snapshots() {
    for preset in presets::ALL {
        let model = Model::parse(preset.source).unwrap();
        insta::assert_snapshot!(format!("{}.permissions", preset.name), permissions(&model));
        insta::assert_snapshot!(format!("{}.changes", preset.name), changes(&model));
        insta::assert_snapshot!(format!("{}.settings", preset.name), settings(&model));
    }
}
