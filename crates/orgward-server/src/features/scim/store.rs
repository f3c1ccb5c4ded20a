use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_core::time::Timestamp;
use orgward_platform::db::{FromRow, Json, Reader, Row, Select, ToSql, Writer, params};
use orgward_platform::error::Result;
use orgward_platform::fields::{Email, fold_case, normal_address, spellings, with_ascii_domain};
use uuid::Uuid;

use super::filter::Predicate;
use super::membership::Provisioned;
use super::schema::Kind;
use super::users::Record;
use crate::access::Tx;
use crate::features::groups::{GROUPS, Group};

const IS_MEMBER: &str =
    "EXISTS (SELECT 1 FROM memberships m WHERE m.space_id = r.tenant_id AND m.user_id = r.user_id)";

/// Which resources to read. SQL applies only part of `test`, so the caller must still filter.
pub struct Wanted<'a> {
    pub id: Option<Uuid>,
    pub test: Option<&'a Predicate>,
    pub after: Uuid,
    pub limit: usize,
}

impl Wanted<'_> {
    pub fn one(id: Uuid) -> Wanted<'static> {
        Wanted { id: Some(id), test: None, after: Uuid::nil(), limit: 1 }
    }

    fn equal(&self, name: &str) -> Option<&str> {
        self.test?.equalities().into_iter().find(|(path, _)| path == name)?.1.as_str()
    }

    fn narrow(&self, select: Select, tenant: SpaceId) -> Select {
        select
            .filter("tenant_id = ? AND id > ?", params![tenant, self.after])
            .filter_by(
                "id = ?",
                self.id.or(self.equal("id").map(|id| parse_uuid(id).unwrap_or_default())),
            )
            .filter_by("external_id = ?", self.equal("externalId"))
    }
}

impl FromRow for Record {
    fn from_row(row: &mut Row) -> Result<Record> {
        let record = Record {
            id: row.get("id")?,
            document: row.json("document")?,
            user: row.get("user_id")?,
            created_at: row.get("created_at")?,
            updated_at: row.get("updated_at")?,
        };
        Ok(record.with_membership(row.get("is_member")?))
    }
}

/// A `userName` is stored in lower case, and otherwise as the provider spelt it.
fn with_user_name(select: Select, name: &str) -> Select {
    let normal = normal_address(name);
    let all = [name, &normal, &with_ascii_domain(&normal)].map(spellings).concat();
    let among = format!("user_name IN ({})", Select::placeholders(all.len()));
    select.filter(&among, all.iter().map(ToSql::to_sql).collect())
}

pub async fn records(conn: &Reader, tenant: SpaceId, wanted: Wanted<'_>) -> Result<Vec<Record>> {
    let select = format!(
        "SELECT id, document, user_id, {IS_MEMBER} AS is_member, created_at, updated_at FROM scim_users r"
    );
    // Use only plain ASCII addresses here: SQLite and PostgreSQL lowercase other letters
    // differently, and a document may spell a Punycode domain in Unicode.
    let email = wanted.test.and_then(|test| test.wanted_value("emails")).filter(|email| {
        email.bytes().all(|byte| byte.is_ascii_graphic() && !b"\"\\".contains(&byte))
            && normal_address(email).eq_ignore_ascii_case(email)
    });
    let mut select = wanted.narrow(Select::new(&select, params![]), tenant);
    if let Some(name) = wanted.equal("userName") {
        select = with_user_name(select, name);
    }
    // With its quotes, the address is compared with each text once, and not at every letter.
    let email = email.map(|email| format!("\"{email}\""));
    select
        .containing("LOWER(document)", email.as_deref())
        .fetch(conn, "id", wanted.limit as u32)
        .await
}

pub async fn groups(conn: &Reader, tenant: SpaceId, wanted: Wanted<'_>) -> Result<Vec<Group>> {
    let mut select =
        wanted.narrow(Select::new(GROUPS, params![]), tenant).filter("source = 'scim'", params![]);
    if let Some([composed, decomposed, typed]) = wanted.equal("displayName").map(spellings) {
        select = select.filter("folded_name IN (?, ?, ?)", params![composed, decomposed, typed]);
    }
    select.fetch(conn, "id", wanted.limit as u32).await
}

/// Returns the number of resources, and the id of the last resource that `skip` passes over.
pub async fn position(
    conn: &Reader,
    tenant: SpaceId,
    kind: Kind,
    skip: usize,
) -> Result<(usize, Uuid)> {
    let rows = if kind == Kind::User {
        "scim_users WHERE tenant_id = $1"
    } else {
        "member_groups WHERE tenant_id = $1 AND source = 'scim'"
    };
    let select = format!(
        "SELECT (SELECT COUNT(*) FROM {rows}) AS total,
                (SELECT id FROM {rows} ORDER BY id LIMIT 1 OFFSET $2) AS last_skipped"
    );
    let found = conn.first_with(&select, params![tenant, skip.saturating_sub(1) as i64], |row| {
        Ok((row.get("total")?, row.get("last_skipped")?))
    });
    let (total, last): (u32, Option<Uuid>) = found.await?.unwrap_or_default();
    Ok((total as usize, last.filter(|_| skip > 0).unwrap_or_default()))
}

/// Another record that has something which only one record may have.
pub struct Rival {
    pub id: Uuid,
    /// Whether the provider says that it is active, and nobody has removed its member since.
    pub is_active: bool,
}

async fn rival(conn: &Reader, select: Select, record: &Record) -> Result<Option<Rival>> {
    let read = |row: &mut Row| Ok(Rival { id: row.get("id")?, is_active: row.get("is_active")? });
    Ok(select
        .filter("id <> ?", params![record.id])
        .fetch_with(conn, "is_active DESC, id", 1, read)
        .await?
        .pop())
}

fn rivals(tenant: SpaceId) -> Select {
    let select = format!(
        "SELECT id, active AND (user_id IS NULL OR {IS_MEMBER}) AS is_active FROM scim_users r"
    );
    Select::new(&select, params![]).filter("tenant_id = ?", params![tenant])
}

pub async fn rival_for_name(
    conn: &Reader,
    tenant: SpaceId,
    record: &Record,
) -> Result<Option<Rival>> {
    let name = record.text("userName").unwrap_or_default();
    // Records that already share a name, in two spellings, may keep it.
    let is_new = "NOT EXISTS (SELECT 1 FROM scim_users WHERE id = ? AND user_name = ?)";
    let others = rivals(tenant).filter(is_new, params![record.id, fold_case(name)]);
    rival(conn, with_user_name(others, name), record).await
}

pub async fn rival_for_user(
    conn: &Reader,
    tenant: SpaceId,
    record: &Record,
    user: UserId,
) -> Result<Option<Rival>> {
    rival(conn, rivals(tenant).filter("user_id = ?", params![user]), record).await
}

/// The member whose active record has this address.
pub async fn member_with_email(
    conn: &Reader,
    tenant: SpaceId,
    email: &Email,
) -> Result<Option<UserId>> {
    let select = format!(
        "SELECT user_id FROM scim_users r WHERE tenant_id = $1 AND email = $2 AND active AND {IS_MEMBER} ORDER BY id"
    );
    conn.first(&select, params![tenant, email]).await
}

/// The address in a member's active record.
pub async fn address_of_member(
    conn: &Reader,
    tenant: SpaceId,
    user: UserId,
) -> Result<Option<Email>> {
    let select = format!(
        "SELECT email FROM scim_users r WHERE user_id = $2 AND tenant_id = $1 AND active AND {IS_MEMBER}"
    );
    Ok(conn.first::<Option<Email>>(&select, params![tenant, user]).await?.flatten())
}

pub async fn save(
    tx: &Tx,
    tenant: SpaceId,
    token: Uuid,
    record: &Record,
    retry_at: Option<Timestamp>,
) -> Result<()> {
    let upsert = "INSERT INTO scim_users (id, tenant_id, document, user_name, external_id, email, active, user_id,
            token_id, retry_at, created_at, updated_at)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $11)
        ON CONFLICT (id) DO UPDATE SET document = $3, user_name = $4, external_id = $5, email = $6, active = $7,
            user_id = $8, token_id = $9, retry_at = $10, updated_at = $11";
    #[rustfmt::skip]
    let values = params![
        record.id, tenant, Json(&record.document), record.text("userName").map(fold_case), record.text("externalId"),
        record.email(), record.is_active(), record.user, token, retry_at, tx.now(),
    ];
    tx.execute(upsert, values).await.map(drop)
}

pub async fn delete(tx: &Tx, id: Uuid) -> Result<()> {
    tx.execute("DELETE FROM scim_users WHERE id = $1", params![id]).await.map(drop)
}

/// The id of a user's SCIM record, and what it says of them. If no record has their account, a
/// record with their address counts, and an active one before an inactive one.
pub async fn about(
    conn: &Reader,
    tenant: SpaceId,
    user: UserId,
    email: &Email,
) -> Result<Option<(Uuid, Provisioned)>> {
    let select = format!(
        "SELECT id, TRUE AS is_own, active, NOT {IS_MEMBER} AS was_removed FROM scim_users r
            WHERE user_id = $2 AND tenant_id = $1
        UNION ALL SELECT id, FALSE, active, FALSE FROM scim_users
            WHERE tenant_id = $1 AND email = $3 AND user_id IS NULL
        ORDER BY is_own DESC, active DESC"
    );
    conn.first_with(&select, params![tenant, user, email], |row| {
        let state = match (row.get("active")?, row.get("was_removed")?) {
            (false, _) => Provisioned::Deactivated,
            (true, true) => Provisioned::No,
            (true, false) => Provisioned::Active,
        };
        Ok((row.get("id")?, state))
    })
    .await
}

pub async fn retry_domain(tx: &Tx, tenant: SpaceId, domain: &str) -> Result<()> {
    let update = "UPDATE scim_users SET retry_at = $3 WHERE tenant_id = $1 AND active AND user_id IS NULL AND email LIKE $2";
    tx.execute(update, params![tenant, format!("%@{domain}"), tx.now()]).await.map(drop)
}

pub async fn set_retry(conn: &Writer, id: Uuid, at: Option<Timestamp>) -> Result<()> {
    conn.execute("UPDATE scim_users SET retry_at = $2 WHERE id = $1", params![id, at])
        .await
        .map(drop)
}

/// The records that are due for a retry, each with its tenant and the token that last wrote it.
pub async fn due(conn: &Reader, now: Timestamp) -> Result<Vec<(Uuid, SpaceId, Uuid)>> {
    conn.all_with(
        "SELECT id, tenant_id, token_id FROM scim_users WHERE retry_at <= $1 ORDER BY retry_at LIMIT 200",
        params![now], |row| Ok((row.get("id")?, row.get("tenant_id")?, row.get("token_id")?)))
    .await
}

fn among(select: Select, column: &str, ids: &[Uuid]) -> Select {
    select.filter(
        &format!("{column} IN ({})", Select::placeholders(ids.len())),
        ids.iter().map(ToSql::to_sql).collect(),
    )
}

/// The groups of these records, as rows of record id, group id and group name.
pub async fn groups_of(conn: &Reader, records: &[Uuid]) -> Result<Vec<(Uuid, Uuid, String)>> {
    let select = "SELECT s.record_id, g.id, g.name FROM scim_group_members s JOIN member_groups g ON g.id = s.group_id";
    among(Select::new(select, params![]), "s.record_id", records)
        .fetch_with(conn, "g.id", u32::MAX, |row| {
            Ok((row.get("record_id")?, row.get("id")?, row.get("name")?))
        })
        .await
}

/// The groups that contain the record, but don't contain its user yet.
pub async fn groups_lacking(conn: &Reader, record: Uuid, user: UserId) -> Result<Vec<Group>> {
    let select = format!("{GROUPS} JOIN scim_group_members s ON s.group_id = g.id WHERE s.record_id = $1
        AND NOT EXISTS (SELECT 1 FROM group_members WHERE group_id = g.id AND user_id = $2) ORDER BY g.id");
    conn.all(&select, params![record, user]).await
}

pub async fn members(conn: &Reader, group: Uuid, only: Option<&[Uuid]>) -> Result<Vec<Uuid>> {
    let select = Select::new("SELECT record_id FROM scim_group_members", params![])
        .filter("group_id = ?", params![group]);
    let select = match only {
        Some(ids) => among(select, "record_id", ids),
        None => select,
    };
    select.fetch(conn, "record_id", u32::MAX).await
}

/// The user behind a record. `None` if the tenant has no such record, and `Some(None)` if the
/// record has no user who is a member.
pub async fn member_behind(
    conn: &Reader,
    tenant: SpaceId,
    record: Uuid,
) -> Result<Option<Option<UserId>>> {
    let select = format!(
        "SELECT CASE WHEN {IS_MEMBER} THEN user_id END FROM scim_users r WHERE id = $1 AND tenant_id = $2"
    );
    conn.first(&select, params![record, tenant]).await
}

/// The ids among these that are the tenant's records.
pub async fn records_among(conn: &Reader, tenant: SpaceId, ids: &[Uuid]) -> Result<Vec<Uuid>> {
    let select = Select::new("SELECT id FROM scim_users", params![]);
    among(select.filter("tenant_id = ?", params![tenant]), "id", ids)
        .fetch(conn, "id", u32::MAX)
        .await
}

/// Returns whether that changed anything.
pub async fn set_member(tx: &Tx, group: Uuid, record: Uuid, is_in: bool) -> Result<bool> {
    let sql = match is_in {
        true => {
            "INSERT INTO scim_group_members (group_id, record_id) VALUES ($1, $2) ON CONFLICT DO NOTHING"
        }
        false => "DELETE FROM scim_group_members WHERE group_id = $1 AND record_id = $2",
    };
    Ok(tx.execute(sql, params![group, record]).await? > 0)
}

/// The token of records that no token may retry.
pub const NO_TOKEN: Uuid = Uuid::nil();

pub async fn stop_retrying(tx: &Tx, tenant: SpaceId, token: Uuid) -> Result<()> {
    let update = "UPDATE scim_users SET token_id = $3 WHERE tenant_id = $1 AND token_id = $2";
    tx.execute(update, params![tenant, token, NO_TOKEN]).await.map(drop)
}
