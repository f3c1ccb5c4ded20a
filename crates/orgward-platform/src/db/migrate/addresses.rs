//! Puts stored addresses and domains in their normal form, and folds the text that is searched.

use std::collections::BTreeMap;

use uuid::Uuid;

use crate::db::{Row, Select, Value, Writer, params};
use crate::error::Result;
use crate::fields::{normal_address, normal_domain, search_form, search_text_of_user};

const ROWS_PER_QUERY: u32 = 2000;

pub(super) async fn rewrite(conn: &Writer) -> Result<()> {
    for (normal, ids) in rewrite_users(conn).await? {
        respell_or_share(conn, &normal, ids).await?;
    }
    for (table, column) in [
        ("invitations", "email"),
        ("account_tokens", "mailed_to"),
        ("billing", "contact_email"),
        ("scim_users", "email"),
        ("sso_identities", "email"),
    ] {
        rewrite_column(conn, table, column).await?;
    }
    rewrite_domains(conn).await?;
    let mut groups = Pages::of("SELECT id, name FROM member_groups");
    while let Some(page) = groups.next(conn, |row| row.get::<String>("name")).await? {
        for (id, name) in page {
            let update = "UPDATE member_groups SET search_text = $2 WHERE id = $1";
            write(conn, update, params![id, search_form(&name)]).await?;
        }
    }
    Ok(())
}

/// Rewrites the columns that are derived from others. Returns the normal forms that need a closer
/// look, each with the users who spell it otherwise.
async fn rewrite_users(conn: &Writer) -> Result<BTreeMap<String, Vec<Uuid>>> {
    let mut misspelt = BTreeMap::<String, Vec<Uuid>>::new();
    let mut users =
        Pages::of("SELECT id, email, display_name, external_id_as_email, search_text FROM users");
    let read = |row: &mut Row| {
        let derived: (Option<String>, String) =
            (row.get("external_id_as_email")?, row.get("search_text")?);
        Ok((row.get::<String>("email")?, row.get::<Option<String>>("display_name")?, derived))
    };
    while let Some(page) = users.next(conn, read).await? {
        for (id, (email, name, old)) in page {
            let new = (
                old.0.as_deref().map(normal_address),
                search_text_of_user(&email, name.as_deref()),
            );
            if new != old {
                let update =
                    "UPDATE users SET external_id_as_email = $2, search_text = $3 WHERE id = $1";
                write(conn, update, params![id, new.0, new.1]).await?;
            }
            let normal = normal_address(&email);
            if normal != email {
                misspelt.entry(normal).or_default().push(id);
            }
        }
    }
    let named = "SELECT a.email FROM users b JOIN users a ON a.email = b.external_id_as_email
        WHERE b.external_id_as_email IS NOT NULL AND a.id <> b.id";
    for normal in conn.all::<String>(named, params![]).await? {
        misspelt.entry(normal).or_default();
    }
    Ok(misspelt)
}

/// An address takes its normal form only if that names nobody else, as an address or as an external
/// id. Otherwise every account with the address keeps its spelling, so none is lost or merged.
async fn respell_or_share(conn: &Writer, normal: &str, mut ids: Vec<Uuid>) -> Result<()> {
    ids.extend(conn.first::<Uuid>("SELECT id FROM users WHERE email = $1", params![normal]).await?);
    let named = "SELECT 1 FROM users WHERE external_id_as_email = $1 AND id <> $2";
    let update = match ids[..] {
        [id] if !conn.exists(named, params![normal, id]).await? => {
            "UPDATE users SET email = $2 WHERE id = $1"
        }
        _ => {
            tracing::warn!(
                users = ?ids,
                "an address of these users also names another account in another spelling; each keeps its own"
            );
            "UPDATE users SET shared_address = $2 WHERE id = $1"
        }
    };
    for id in ids {
        write(conn, update, params![id, normal]).await?;
    }
    Ok(())
}

/// Rewrites a column that has no unique index. Only an address outside ASCII, or in Punycode, can change.
async fn rewrite_column(conn: &Writer, table: &str, column: &str) -> Result<()> {
    let is_wide = match conn.is_postgres() {
        true => format!("octet_length({column}) > length({column})"),
        false => format!("length(CAST({column} AS BLOB)) > length({column})"),
    };
    let select =
        format!("SELECT DISTINCT {column} FROM {table} WHERE {column} LIKE '%xn--%' OR {is_wide}");
    for old in conn.all::<String>(&select, params![]).await? {
        let normal = normal_address(&old);
        if normal != old {
            let update = format!("UPDATE {table} SET {column} = $2 WHERE {column} = $1");
            write(conn, &update, params![old, normal]).await?;
        }
    }
    Ok(())
}

struct Claim {
    id: Uuid,
    tenant: Uuid,
    domain: String,
    verified_at: Option<i64>,
}

/// Where spellings collide, a tenant keeps one claim, and the first tenant to prove the domain holds it.
async fn rewrite_domains(conn: &Writer) -> Result<()> {
    let select = "SELECT id, tenant_id, domain, verified_at FROM domains
        ORDER BY verified_at IS NULL, verified_at, id";
    let read = |row: &mut Row| {
        Ok(Claim {
            id: row.get("id")?,
            tenant: row.get("tenant_id")?,
            domain: row.get("domain")?,
            verified_at: row.get("verified_at")?,
        })
    };
    let mut by_domain = BTreeMap::<String, Vec<Claim>>::new();
    for claim in conn.all_with(select, params![], read).await? {
        by_domain.entry(normal_domain(&claim.domain)).or_default().push(claim);
    }
    by_domain.retain(|normal, claims| claims.iter().any(|claim| claim.domain != *normal));
    for (normal, claims) in by_domain {
        let mut kept: Vec<&Claim> = Vec::new();
        for claim in &claims {
            if kept.iter().any(|other| other.tenant == claim.tenant) {
                write(conn, "DELETE FROM domains WHERE id = $1", params![claim.id]).await?;
                continue;
            }
            if claim.verified_at.is_some() && !kept.is_empty() {
                tracing::warn!(
                    tenant = %claim.tenant, domain = normal,
                    "another tenant verified this domain first, in another spelling; it is no longer verified here"
                );
                let update = "UPDATE domains SET verified_at = NULL WHERE id = $1";
                write(conn, update, params![claim.id]).await?;
            }
            kept.push(claim);
        }
        for claim in kept {
            let update = "UPDATE domains SET domain = $2 WHERE id = $1";
            write(conn, update, params![claim.id, normal]).await?;
        }
    }
    Ok(())
}

/// Names nothing to invalidate, because every node starts its cache anew after a migration.
async fn write(conn: &Writer, sql: &str, values: Vec<Value>) -> Result<()> {
    conn.run_unchecked(sql, values).await.map(drop)
}

/// Reads a table a page at a time.
struct Pages {
    select: &'static str,
    after: Uuid,
}

impl Pages {
    fn of(select: &'static str) -> Pages {
        Pages { select, after: Uuid::nil() }
    }

    async fn next<T>(
        &mut self,
        conn: &Writer,
        read: fn(&mut Row) -> Result<T>,
    ) -> Result<Option<Vec<(Uuid, T)>>> {
        let rows: Vec<(Uuid, T)> = Select::new(self.select, params![])
            .filter("id > ?", params![self.after])
            .fetch_with(conn, "id", ROWS_PER_QUERY, |row| Ok((row.get("id")?, read(row)?)))
            .await?;
        let Some((last, _)) = rows.last() else { return Ok(None) };
        self.after = *last;
        Ok(Some(rows))
    }
}
