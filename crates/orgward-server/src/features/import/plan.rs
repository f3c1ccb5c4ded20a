//! Sorts a file's rows into batches, each for one space.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use orgward_core::model::{Level, Model};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::message::Message;

use super::file::{Entry, Named, Roster, normalize};
use super::{ImportOutcome, ImportedRow, Importer, row};
use crate::access::Roles;

/// Other tenants' writes may have to wait for one batch.
const ROWS_PER_BATCH: usize = 40;
const ROWS_PER_BATCH_OF_BACKEND: usize = 200;

/// A space that the file names, with the row of its first owner, used if the space must be created.
#[derive(Clone)]
pub struct TargetSpace {
    pub named: Named,
    pub first_owner: Option<Entry>,
}

#[derive(Clone)]
pub struct Batch {
    pub org: Option<TargetSpace>,
    pub project: Option<TargetSpace>,
    pub entries: Vec<Entry>,
}

pub struct Plan {
    pub batches: VecDeque<Batch>,
    /// The rows whose outcome is known from the file alone, without running a batch.
    pub settled: Vec<ImportedRow>,
    pub notes: Vec<String>,
}

fn refused(message: Message) -> Error {
    Error::new(Code::Invalid, message)
}

pub async fn make(
    importer: &Importer,
    Roster { mut entries, unreadable, skipped, mut notes, .. }: Roster,
) -> Result<Plan> {
    let model = importer.auth.facts().model();
    restrict_to_space(importer, &mut entries, &mut notes).await?;
    let mut settled: Vec<ImportedRow> = unreadable.into_iter().map(Into::into).collect();
    settled.extend(skipped.into_iter().map(ImportedRow::skipped));
    let names_no_space = entries.iter().all(|entry| entry.org.is_none() && entry.project.is_none());
    // An organization's own rows sort before the rows of its projects. Otherwise the projects'
    // members would first join the organization with the lowest role.
    let mut by_space = BTreeMap::<[Option<String>; 2], Vec<Entry>>::new();
    for mut entry in entries {
        entry.role = entry.role.or_else(|| importer.options.default_role.clone());
        let key = [&entry.org, &entry.project]
            .map(|space| space.as_ref().map(|space| space.id.to_string()));
        let has_no_space = importer.space.is_none() && key == [None, None];
        match &entry.role {
            _ if has_no_space && (names_no_space || entry.moved.is_some()) => {
                by_space.entry(key).or_default().push(entry)
            }
            None => settled.push(ImportedRow::failed(
                &entry,
                "The row has no role, and no default role is given.",
            )),
            _ if has_no_space => settled
                .push(ImportedRow::failed(&entry, "The row names no `org` and no `project`.")),
            _ => by_space.entry(key).or_default().push(entry),
        }
    }

    let rows = if importer.is_backend() { ROWS_PER_BATCH_OF_BACKEND } else { ROWS_PER_BATCH };
    let (mut batches, mut last_org) = (VecDeque::new(), None::<TargetSpace>);
    for entries in by_space.into_values() {
        let mut entries = without_repeats(entries, &mut settled);
        let Some(first) = entries.first() else { continue };
        let level = if first.project.is_some() {
            Level::Project
        } else {
            importer.space.as_ref().map_or(Level::Org, |space| space.level)
        };
        // Owners go first, so that changing roles never leaves a space without an owner.
        let is_disabled =
            |entry: &Entry| entry.moved.as_ref().is_some_and(|moved| moved.is_disabled);
        entries.sort_by_key(|entry| match is_owner(model, level, entry) {
            true => u8::from(is_disabled(entry)),
            false => 2,
        });
        let first_owner = entries.first().filter(|entry| is_owner(model, level, entry));
        let wanted = |of: fn(&Entry) -> Option<&Named>, first_owner: Option<&Entry>| {
            let named = entries.iter().filter_map(of).min_by_key(|named| named.name.is_none())?;
            Some(TargetSpace { named: named.clone(), first_owner: first_owner.cloned() })
        };
        let project = wanted(|entry| entry.project.as_ref(), first_owner);
        let org = wanted(|entry| entry.org.as_ref(), first_owner.filter(|_| project.is_none()));
        last_org = org
            .map(|org| last_org.take().filter(|last| last.named.id == org.named.id).unwrap_or(org));
        let mut entries = entries.into_iter().peekable();
        while entries.peek().is_some() {
            batches.push_back(Batch {
                org: last_org.clone(),
                project: project.clone(),
                entries: entries.by_ref().take(rows).collect(),
            });
        }
    }
    Ok(Plan { batches, settled, notes })
}

fn is_owner(model: &Model, level: Level, entry: &Entry) -> bool {
    let top = model.level(level).map(|rules| normalize(&model.role(rules.top_role()).name));
    top == entry.role.as_deref().map(normalize)
}

/// Restricts the rows to what this caller may import into this space, by dropping the values that
/// don't apply or by rejecting the file.
async fn restrict_to_space(
    importer: &Importer,
    entries: &mut [Entry],
    notes: &mut Vec<String>,
) -> Result<()> {
    let (auth, default_role) = (&importer.auth, &importer.options.default_role);
    let names_no_space = entries.iter().all(|entry| entry.org.is_none() && entry.project.is_none());
    if importer.space.is_none() && names_no_space && !entries.is_empty() {
        // A role shows that the caller meant to name a space, unless it is another product's.
        let has_role = |entry: &Entry| entry.role.is_some() && entry.moved.is_none();
        if default_role.is_some() || entries.iter().any(has_role) {
            return Err(refused(message!("import-no-spaces")));
        }
        notes.push(message!("import-note-accounts-alone").to_string());
        return Ok(());
    }
    if default_role.is_none()
        && !entries.is_empty()
        && entries.iter().all(|entry| entry.role.is_none())
    {
        return Err(refused(message!("import-no-roles")));
    }
    let distinct = |of: fn(&Entry) -> &Option<Named>| {
        entries
            .iter()
            .filter_map(|entry| Some(&*of(entry).as_ref()?.id))
            .collect::<BTreeSet<_>>()
            .len()
    };
    let (orgs, projects) = (distinct(|entry| &entry.org), distinct(|entry| &entry.project));
    let Some(space) = &importer.space else { return Ok(()) };

    let keeps_projects = importer.is_backend() && space.level == Level::Org;
    // Only the backend's file is compared with the space: there the column holds an id, while in a
    // customer's file it holds a company name.
    let is_another = |level, of: fn(&Entry) -> &Option<Named>| {
        let is_here = |named: &Named| {
            space.at(level).is_some_and(|here| {
                here.external_id == *named.id || here.id.to_string() == *named.id
            })
        };
        importer.is_backend() && !entries.iter().flat_map(of).all(is_here)
    };
    let has_other_orgs = orgs > 1 || is_another(Level::Org, |entry| &entry.org);
    let has_other_projects = projects > usize::from(space.level == Level::Project)
        || is_another(Level::Project, |entry| &entry.project);
    if has_other_orgs || has_other_projects && !keeps_projects {
        let column = if has_other_orgs { "org" } else { "project" };
        return Err(refused(message!("import-other-spaces", column)));
    }
    if let Some(role) = default_role.as_ref().filter(|_| projects == 0) {
        let roles = Roles::load(auth.readers(), auth.facts().model(), space.tenant()).await?;
        row::role_named(&roles, space.level, role)
            .map_err(|error| error.rename_field("role", "default_role"))?;
    }
    if !importer.is_backend() && entries.iter().any(|entry| entry.password_hash.is_some()) {
        return Err(refused(message!("import-hashes-need-backend")));
    }
    if !importer.is_backend() && orgs + projects > 0 {
        notes.push(
            "The space that the file names was left out: its rows are imported here.".to_owned(),
        );
    }
    for entry in entries {
        entry.org = None;
        entry.project.take_if(|_| !keeps_projects);
    }
    Ok(())
}

/// Keeps the first row for each email address, and reports later rows as repeats or conflicts.
fn without_repeats(mut entries: Vec<Entry>, settled: &mut Vec<ImportedRow>) -> Vec<Entry> {
    let mut seen = HashMap::new();
    entries.retain(|entry| {
        let says = (entry.role.as_deref().map(str::to_lowercase), entry.external_id.clone());
        let Some((line, said)) = seen.get(&*entry.email) else {
            seen.insert(entry.email.to_string(), (entry.at.line, says));
            return true;
        };
        settled.push(match *said == says {
            true => ImportedRow::new(entry, ImportOutcome::Unchanged)
                .because(format!("It repeats line {line}.")),
            false => ImportedRow::failed(
                entry,
                format!("Line {line} gives this address another role or external id."),
            ),
        });
        false
    });
    entries
}
