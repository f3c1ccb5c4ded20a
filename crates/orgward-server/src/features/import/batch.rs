//! One transaction of an import: finds or creates the space, and runs each row in a savepoint.

use std::collections::HashMap;

use orgward_core::action::Action;
use orgward_core::model::Level;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Name;
use orgward_platform::message;

use super::account::Account;
use super::file::Entry;
use super::plan::{Batch, TargetSpace};
use super::{ImportOptions, ImportOutcome, ImportedRow, Importer, row};
use crate::access::requirement::{CanView, MembersInvite};
use crate::access::{
    AuditTarget, AuthContext, Changed, Granted, RefusalCap, ResolvedSpace, Roles, SpaceRef, Tx,
};
use crate::features::members::{self, SeatForecast};
use crate::features::{spaces, users};

struct Work {
    batch: Batch,
    options: ImportOptions,
    is_backend: bool,
    cap: RefusalCap,
    forecast: SeatForecast,
}

type Done = (Vec<ImportedRow>, SeatForecast);

pub async fn run(
    importer: &Importer,
    batch: Batch,
    forecasts: &mut HashMap<String, SeatForecast>,
) -> Result<Vec<ImportedRow>> {
    let auth = &importer.auth;
    if importer.space.is_none() && batch.org.is_none() && batch.project.is_none() {
        return accounts_alone(importer, batch.entries).await;
    }
    let (org, project) = match importer.space.clone() {
        Some(space) if space.level == Level::Project => (None, Some(space)),
        Some(org) => (Some(org), existing(auth, Level::Project, &batch.project).await?),
        None => (
            existing(auth, Level::Org, &batch.org).await?,
            existing(auth, Level::Project, &batch.project).await?,
        ),
    };
    let is_elsewhere = |project: &ResolvedSpace| {
        project.parent.is_none() || project.parent != org.as_ref().map(|org| org.id)
    };
    if (org.is_some() || batch.org.is_some()) && project.as_ref().is_some_and(is_elsewhere) {
        return Err(Error::invalid("project", message!("import-project-elsewhere")));
    }
    let tenant = match project.as_ref().or(org.as_ref()) {
        Some(space) => space.tenant().to_string(),
        None => batch
            .org
            .iter()
            .chain(&batch.project)
            .next()
            .map(|new| new.named.id.to_string())
            .unwrap_or_default(),
    };
    let forecast = forecasts.remove(&tenant).unwrap_or_default();
    let work = Work {
        batch,
        options: importer.options.clone(),
        is_backend: importer.is_backend(),
        cap: RefusalCap::of(auth.principal()),
        forecast,
    };

    let (rows, forecast) = match importer.space.as_ref().filter(|_| !work.is_backend) {
        Some(space) => {
            auth.change(
                &SpaceRef::of(space.level, space.id),
                Action::MembershipInvited,
                AuditTarget::Space,
                async move |tx, by| {
                    if work.options.dry_run {
                        tx.dry_run(work.rows(tx, by, None)).await
                    } else {
                        work.rows(tx, by, None).await
                    }
                },
            )
            .await?
        }
        // The backend's import creates accounts.
        None => {
            let tenant = project.as_ref().or(org.as_ref()).map(|space| space.tenant());
            auth.change_accounts(tenant, Action::MembershipAdded, async move |tx, _| {
                work.lock_accounts(tx).await?;
                if work.options.dry_run {
                    tx.dry_run(work.for_backend(tx, org, project)).await
                } else {
                    work.for_backend(tx, org, project).await
                }
            })
            .await?
        }
    };
    forecasts.insert(tenant, forecast);
    Ok(rows)
}

async fn accounts_alone(importer: &Importer, entries: Vec<Entry>) -> Result<Vec<ImportedRow>> {
    let dry_run = importer.options.dry_run;
    let operation = async move |tx: &Tx, _| {
        lock_accounts(tx, entries.iter()).await?;
        let import = async {
            let (mut rows, mut events) = (Vec::new(), Vec::new());
            for entry in &entries {
                rows.push(match tx.savepoint(Box::pin(row::account_alone(tx, entry))).await? {
                    Ok(done) => done.move_events_into(&mut events),
                    Err(error) if error.code.status() >= 500 => return Err(error),
                    Err(error) => ImportedRow::failed(entry, error.detail().to_string()),
                });
            }
            Ok(Changed::with_events(rows, events))
        };
        if dry_run { tx.dry_run(import).await } else { import.await }
    };
    importer.auth.change_accounts(None, Action::UserCreated, operation).await
}

async fn lock_accounts(tx: &Tx, people: impl Iterator<Item = &Entry>) -> Result<()> {
    users::lock_all(tx, people.map(|entry| (&entry.email, entry.external_id.as_deref()))).await
}

async fn existing(
    auth: &AuthContext,
    level: Level,
    wanted: &Option<TargetSpace>,
) -> Result<Option<ResolvedSpace>> {
    let Some(wanted) = wanted else { return Ok(None) };
    match auth.may::<CanView>(&SpaceRef { level, name: wanted.named.id.to_string() }).await {
        Err(error) if error.code == Code::NotFound => Ok(None),
        found => Ok(Some(found?.space().clone())),
    }
}

/// Creates a space. For a new tenant, also returns the report of the row that became its owner.
async fn create_space(
    tx: &Tx,
    level: Level,
    org: Option<&ResolvedSpace>,
    wanted: &TargetSpace,
    events: &mut Vec<Event>,
) -> Result<(ResolvedSpace, Option<ImportedRow>)> {
    let (rules, id) = (
        members::rules(tx.model(), level)
            .map_err(|_| Error::invalid(level.name(), message!("import-level-missing")))?,
        &wanted.named.id,
    );
    if !rules.direct_members {
        return Err(Error::invalid(level.name(), message!("import-project-no-members")));
    }
    let first_owner = wanted.first_owner.as_ref().filter(|_| org.is_none());
    let owner = match first_owner {
        Some(entry) => Some(row::first_owner(tx, entry).await?.move_events_into(events)),
        None if org.is_some() => None,
        None => {
            let top = &tx.model().role(rules.top_role()).name;
            return Err(Error::invalid(
                level.name(),
                message!("import-space-no-owner", id = &**id, top),
            ));
        }
    };
    let name = wanted
        .named
        .name
        .clone()
        .map_or_else(|| Name::try_from(id.to_string()), Ok)
        .map_err(|problem| Error::invalid(level.name(), problem))?;
    let space = spaces::create_imported(
        tx,
        (level, org.map(|org| org.id)),
        id.clone(),
        name,
        owner.as_ref().map(|owner| owner.id),
    )
    .await?
    .move_events_into(events);
    let resolved = match org {
        Some(_) => {
            tx.facts().resolve_space(space.id).await?.ok_or_else(|| Error::not_found("space"))?
        }
        None => tx.switch_to_tenant(space.id).await?,
    };
    let added = |(entry, owner): (_, Account)| {
        ImportedRow::new(entry, ImportOutcome::Added).warning(&owner.warnings)
    };
    Ok((resolved, first_owner.zip(owner).map(added)))
}

impl Work {
    async fn lock_accounts(&self, tx: &Tx) -> Result<()> {
        let Batch { org, project, entries } = &self.batch;
        let owners = org.iter().chain(project).filter_map(|space| space.first_owner.as_ref());
        lock_accounts(tx, entries.iter().chain(owners)).await
    }

    async fn for_backend(
        self,
        tx: &Tx,
        org: Option<ResolvedSpace>,
        project: Option<ResolvedSpace>,
    ) -> Result<Changed<Done>> {
        let (mut events, mut owner_row, mut space) = (Vec::new(), None, None);
        if let Some(known) = project.as_ref().or(org.as_ref()) {
            tx.switch_to_tenant(known.tenant()).await?;
            space = Some(tx.reload(known).await?);
        }
        let missing = [
            (Level::Org, org.is_none(), &self.batch.org),
            (Level::Project, project.is_none(), &self.batch.project),
        ];
        for (level, is_missing, wanted) in missing {
            if let Some(wanted) = wanted.as_ref().filter(|_| is_missing) {
                let made = create_space(tx, level, space.as_ref(), wanted, &mut events).await?;
                (space, owner_row) = (Some(made.0), made.1);
            }
        }
        let gone = || Error::not_found("space");
        let by = tx
            .facts()
            .reauthorize(None, space.ok_or_else(gone)?, tx.now())
            .await?
            .ok_or_else(gone)?;
        let done = self.rows(tx, by, owner_row).await?.move_events_into(&mut events);
        Ok(Changed::with_events(done, events))
    }

    async fn rows(
        mut self,
        tx: &Tx,
        by: Granted<MembersInvite>,
        mut owner_row: Option<ImportedRow>,
    ) -> Result<Changed<Done>> {
        let (space, mut rows, mut events, mut refusal) = (by.space(), Vec::new(), Vec::new(), None);
        let roles = Roles::load(tx, tx.model(), space.tenant()).await?;
        for entry in &self.batch.entries {
            let tried = tx.savepoint(Box::pin(async {
                let role = row::role_named(
                    &roles,
                    space.level,
                    entry.role.as_deref().unwrap_or_default(),
                )?;
                let takes_seat = tx.is_dry_run()
                    && self.forecast.needs_seat(tx, space.tenant(), &entry.email).await?;
                let is_owner = |row: &mut ImportedRow| row.email.as_deref() == Some(&*entry.email);
                let done = match (owner_row.take_if(is_owner), self.is_backend) {
                    (Some(row), _) => Changed::nothing(row),
                    (None, true) => {
                        row::add(tx, &by, entry, role, self.options.update_roles).await?
                    }
                    (None, false) => {
                        row::invite(tx, &by, entry, role, self.options.update_roles).await?
                    }
                };
                if takes_seat {
                    self.forecast.seat(&entry.email);
                }
                Ok(done.map(|row| ImportedRow { role: Some(role.name.clone()), ..row }))
            }));
            rows.push(match tried.await? {
                Ok(done) => done.move_events_into(&mut events),
                Err(error) if error.code.status() >= 500 => return Err(error),
                Err(error) => {
                    let row = ImportedRow::failed(entry, error.detail().to_string());
                    refusal = refusal
                        .or(Some(error).filter(|error| error.is_refusal() && !self.is_backend));
                    row
                }
            });
        }
        // Log only the batch's first refusal, or a single file could flood the audit log.
        if let Some(error) = refusal.filter(|_| !tx.is_dry_run()) {
            let event = Event::new(Action::MembershipInvited, space.level.name(), space.id)
                .in_space(space.tenant(), space.id);
            events.extend(tx.refusal(event, &error, self.cap).await);
        }
        Ok(Changed::with_events((rows, self.forecast), events))
    }
}
