//! Writes rows straight into SQLite, as the API would, for samples that would take too long to load
//! through the API. No server may run meanwhile, and the rows get no audit entries.

use std::collections::HashMap;
use std::fs::File;

use rusqlite::{Connection, params};
use sha2::{Digest, Sha256};
use uuid::{Builder, Uuid};

use crate::orgward::Installation;
use crate::sample::{ROLES, Sample, org_name, user_name};

/// The creation time of the first row. Each later row, and its id, is one millisecond newer.
const FIRST_MILLIS: i64 = 1_700_000_000_000;

/// A resource and its one grant.
pub struct Resource {
    /// `type:id`.
    pub name: String,
    pub parent: Option<String>,
    /// The length of the longest chain beneath it.
    pub height: i64,
    pub restricted: bool,
    /// The external id of the member who gets the role `viewer` on it.
    pub viewer: String,
}

struct Seeder<'a> {
    database: &'a Connection,
    millis: i64,
}

/// The seeded organizations are read-only, since the server won't extend an audit chain that it
/// hasn't signed.
pub fn sample(installation: &Installation, sample: Sample) -> anyhow::Result<()> {
    seed(installation, |seeder| {
        for org in 0..sample.orgs {
            let id = seeder.org(&org_name(org))?;
            let members = ROLES.into_iter().enumerate();
            seeder.members(id, members.map(|(seat, role)| (user_name(org, seat), role)))?;
        }
        Ok(())
    })
}

/// Adds new users to an organization that the API has made.
pub fn members(
    installation: &Installation,
    org: &str,
    members: impl Iterator<Item = (String, &'static str)>,
) -> anyhow::Result<()> {
    seed(installation, |seeder| {
        let org = seeder.org_named(org)?;
        seeder.members(org, members)
    })
}

/// Adds resources to an organization that the API has made. Parents must come first.
pub fn resources(
    installation: &Installation,
    org: &str,
    resources: impl Iterator<Item = Resource>,
) -> anyhow::Result<()> {
    seed(installation, |seeder| {
        let (org, mut parents) = (seeder.org_named(org)?, HashMap::new());
        for resource in resources {
            let parent = resource.parent.as_ref().map(|name| parents[name]);
            let row = seeder.resource(org, &resource, parent)?;
            if resource.height > 0 {
                parents.insert(resource.name, row);
            }
        }
        Ok(())
    })
}

fn seed(
    installation: &Installation,
    write: impl FnOnce(&mut Seeder) -> rusqlite::Result<()>,
) -> anyhow::Result<()> {
    let database = Connection::open(installation.sqlite_file())?;
    database.execute_batch("PRAGMA journal_mode = OFF; PRAGMA cache_size = -262144; BEGIN")?;
    write(&mut Seeder { database: &database, millis: FIRST_MILLIS })?;
    database.execute_batch("COMMIT; PRAGMA journal_mode = WAL")?;
    drop(database);
    // Flushes the file, so that the kernel isn't writing it out during a measurement.
    Ok(File::open(installation.sqlite_file())?.sync_all()?)
}

type Id = [u8; 16];

impl Seeder<'_> {
    fn org(&mut self, name: &str) -> rusqlite::Result<Id> {
        let (id, now) = self.next_row();
        self.execute(
            "INSERT INTO spaces (id, level, name, slug, external_id, metadata, status, created_at,
                updated_at)
            VALUES (?1, 'org', ?2, ?2, ?2, '{}', 'active', ?3, ?3)",
            params![id, name, now],
        )?;
        self.execute("INSERT INTO audit_chains (id, seq) VALUES (?1, 0)", params![id])?;
        Ok(id)
    }

    fn org_named(&self, name: &str) -> rusqlite::Result<Id> {
        let select = "SELECT id FROM spaces WHERE level = 'org' AND external_id = ?1";
        self.database.query_row(select, [name], |row| row.get(0))
    }

    fn user(&mut self, name: &str) -> rusqlite::Result<Id> {
        let (id, now) = self.next_row();
        self.execute(
            "INSERT INTO users (id, email, email_verified, external_id, status, system_role,
                made_by_backend, search_text, created_at, updated_at)
            VALUES (?1, ?2, FALSE, ?3, 'active', 'user', TRUE, ?2 || char(10), ?4, ?4)",
            params![id, format!("{name}@example.com"), name, now],
        )?;
        Ok(id)
    }

    fn members(
        &mut self,
        org: Id,
        members: impl Iterator<Item = (String, &'static str)>,
    ) -> rusqlite::Result<()> {
        let mut count = 0_i64;
        for (name, role) in members {
            let (user, (id, now)) = (self.user(&name)?, self.next_row());
            self.execute(
                "INSERT INTO memberships (space_id, user_id, id, tenant_id, level, role, joined_at)
                VALUES (?1, ?2, ?3, ?1, 'org', ?4, ?5)",
                params![org, user, id, role, now],
            )?;
            count += 1;
        }
        let update = "UPDATE spaces SET member_count = member_count + ?2 WHERE id = ?1";
        self.execute(update, params![org, count])
    }

    /// Returns the row's id and key, which is also how `parent` is given.
    fn resource(
        &mut self,
        org: Id,
        Resource { name, height, restricted, viewer, .. }: &Resource,
        parent: Option<(Id, Id)>,
    ) -> rusqlite::Result<(Id, Id)> {
        let (kind, external_id) = name.split_once(':').expect("a resource is named type:id");
        let hash = Sha256::new_with_prefix(org).chain_update(name).finalize();
        let key: Id = std::array::from_fn(|at| hash[at]);
        let ((id, now), (parent_id, parent_key)) = (self.next_row(), parent.unzip());
        let parent_id = parent_id.unwrap_or(org);
        self.execute(
            "INSERT INTO resources (id, name_key, space_id, kind, external_id, parent_id, parent_key,
                restricted, height, created_at, updated_at)
            VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?10)",
            params![id, key, org, kind, external_id, parent_id, parent_key, restricted, height, now],
        )?;
        let (grant, now) = self.next_row();
        self.execute(
            "INSERT INTO resource_grants (id, resource_key, space_id, tenant_id, level, kind,
                subject_type, subject_id, min_role, role, created_at)
            VALUES (?1, ?2, ?3, ?3, 'org', ?4, 'user', (SELECT id FROM users WHERE external_id = ?5),
                '', 'viewer', ?6)",
            params![grant, key, org, kind, viewer, now],
        )?;
        Ok((id, key))
    }

    /// Returns the next row's id, and its creation time in microseconds.
    fn next_row(&mut self) -> (Id, i64) {
        self.millis += 1;
        let [_, _, _, _, _, _, random @ ..] = Uuid::new_v4().into_bytes();
        let id = Builder::from_unix_timestamp_millis(self.millis as u64, &random).into_uuid();
        (id.into_bytes(), self.millis * 1000)
    }

    fn execute(&self, statement: &str, values: impl rusqlite::Params) -> rusqlite::Result<()> {
        self.database.prepare_cached(statement)?.execute(values).map(drop)
    }
}
