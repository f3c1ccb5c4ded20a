//! The ledger of credits and usage that the app reports. Each report id is counted only once.

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_core::time::Timestamp;
use orgward_platform::db::{Select, from_row, params, stored_by_name};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::ExternalId;
use orgward_platform::message;
use orgward_platform::meter::Slot;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;

use super::{MAX_AMOUNT, check_range, event, store};
use crate::access::facts::SpaceFacts;
use crate::access::requirement::{BillingRead, OfTenant, PrivilegedOnly, PrivilegedOrGateway};
use crate::access::{
    AuditTarget, AuthContext, Changed, Entitlements, Granted, ResolvedSpace, SpaceRef, Tx,
};

const ENTRIES: &str = "SELECT report_id, seq, space_id, kind, amount, storage_bytes,
    balance_after, created_at FROM ledger";

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum EntryKind {
    Credit,
    Usage,
}

stored_by_name!(EntryKind);

#[derive(Serialize, ToSchema)]
pub struct LedgerEntry {
    #[schema(example = "ledger_entry")]
    object: &'static str,
    /// The app's id for the report.
    pub id: ExternalId,
    /// The entry's position in the tenant's ledger, starting at 1.
    pub seq: i64,
    pub space_id: SpaceId,
    pub kind: EntryKind,
    /// The amount added to the balance. Negative for usage, and for a correction.
    pub amount: i64,
    pub storage_bytes: i64,
    pub balance_after: i64,
    pub created_at: Timestamp,
}

from_row!(LedgerEntry, |row| {
    object: "ledger_entry",
    id: row.get("report_id")?,
    seq, space_id, kind, amount, storage_bytes, balance_after, created_at,
});

#[derive(Serialize, ToSchema)]
pub struct Receipt {
    #[serde(flatten)]
    entry: LedgerEntry,
    /// Whether this id was already reported for the tenant. If so, the entry is the earlier entry,
    /// and nothing has changed.
    pub duplicate: bool,
    /// The tenant's current balance.
    pub credits_balance: i64,
    is_delinquent: bool,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TopUp {
    /// Your id for the top-up, such as the payment's id. A repeated id is counted only once.
    id: ExternalId,
    amount: i64,
    /// Allows a negative `amount`, which takes back credits that were added by mistake. Unlike
    /// usage, it doesn't count against the budget.
    #[serde(default)]
    correction: bool,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct UsageReport {
    /// Your id for the report, such as the request's id. A repeated id is counted only once.
    id: ExternalId,
    credits: Option<i64>,
    /// The change in the bytes that the space stores. Negative if storage was freed.
    storage_bytes: Option<i64>,
}

pub async fn list(
    auth: &AuthContext,
    by: Granted<OfTenant<BillingRead>>,
    paging: &Paging,
) -> Result<List<LedgerEntry>> {
    let select = Select::new(ENTRIES, params![]).filter("tenant_id = ?", params![by.space().id]);
    let select = select.filter_by("seq < ?", paging.after::<i64>()?);
    let entries = select.fetch(auth.readers(), "seq DESC", u32::from(paging.limit) + 1).await?;
    Ok(List::new(entries, paging, |entry: &LedgerEntry| entry.seq))
}

pub async fn top_up(
    auth: &AuthContext,
    space: &SpaceRef,
    top_up: Result<TopUp>,
) -> Result<Receipt> {
    let operation = async move |tx: &Tx, by: Granted<OfTenant<PrivilegedOnly>>| {
        let TopUp { id, amount, correction } = top_up?;
        let least = if correction && amount < 0 { -MAX_AMOUNT } else { 1 };
        record(tx, by.space(), EntryKind::Credit, id, check_range("amount", amount, least)?, 0)
            .await
    };
    auth.change(space, Action::CreditsAdded, AuditTarget::Space, operation).await
}

pub async fn report(
    auth: &AuthContext,
    space: &SpaceRef,
    report: Result<UsageReport>,
) -> Result<Receipt> {
    let operation = async move |tx: &Tx, by: Granted<PrivilegedOrGateway>| {
        let report = report?;
        let UsageReport { id, credits, storage_bytes } = report;
        if credits.is_none() && storage_bytes.is_none() {
            return Err(Error::new(Code::Invalid, message!("usage-empty")));
        }
        let credits = check_range("credits", credits.unwrap_or(0), 0)?;
        let bytes = check_range("storage_bytes", storage_bytes.unwrap_or(0), -MAX_AMOUNT)?;
        if by.is_key() {
            check_id_is_free_elsewhere(tx, by.space(), &id).await?;
        }
        record(tx, by.space(), EntryKind::Usage, id, -credits, bytes).await
    };
    auth.change(space, Action::UsageReported, AuditTarget::Space, operation).await
}

/// Fails if another space has used this id. A repeated id normally returns the earlier entry, which
/// would show a gateway's API key an entry from a space that the key can't view.
async fn check_id_is_free_elsewhere(tx: &Tx, space: &ResolvedSpace, id: &ExternalId) -> Result<()> {
    let select = "SELECT 1 FROM ledger WHERE tenant_id = $1 AND kind = $2 AND report_id = $3 AND space_id <> $4";
    match tx.exists(select, params![space.tenant(), EntryKind::Usage, id, space.id]).await? {
        true => Err(Error::new(Code::AlreadyExists, message!("usage-id-taken")).about("id")),
        false => Ok(()),
    }
}

async fn record(
    tx: &Tx,
    space: &ResolvedSpace,
    kind: EntryKind,
    id: ExternalId,
    amount: i64,
    storage_bytes: i64,
) -> Result<Changed<Receipt>> {
    let tenant = space.tenant_facts();
    let receipt = |entry, duplicate, entitlements: &Entitlements| Receipt {
        entry,
        duplicate,
        credits_balance: entitlements.balance,
        is_delinquent: entitlements.is_delinquent(),
    };
    let earlier = format!("{ENTRIES} WHERE tenant_id = $1 AND kind = $2 AND report_id = $3");
    if let Some(entry) = tx.first(&earlier, params![tenant.id, kind, id]).await? {
        return Ok(Changed::nothing(receipt(entry, true, &tenant.entitlements)));
    }
    let credits = if kind == EntryKind::Usage { -amount } else { 0 };
    let entitlements = Entitlements {
        balance: tenant.entitlements.balance + amount,
        ..after_spending(tx, tenant, credits)
    };
    if entitlements.balance.abs().max(entitlements.spent) > MAX_AMOUNT {
        let field = if kind == EntryKind::Credit { "amount" } else { "credits" };
        return Err(Error::invalid(field, message!("amount-too-large", most = MAX_AMOUNT)));
    }
    store::set_entitlements(tx, tenant, &entitlements).await?;
    if !space.is_tenant() {
        store::set_entitlements(tx, space, &after_spending(tx, space, credits)).await?;
    }
    if storage_bytes != 0 {
        apply_storage_change(tx, space, storage_bytes).await?;
    }
    if credits > 0 {
        Slot::new(tenant.id, space.id, tx.now()).add(tx, [0, 0, credits]).await?;
    }

    let seq = tx
        .one(
            "SELECT COALESCE(MAX(seq), 0) + 1 FROM ledger WHERE tenant_id = $1",
            params![tenant.id],
        )
        .await?;
    let insert = "INSERT INTO ledger (tenant_id, seq, space_id, kind, report_id, amount, storage_bytes, balance_after, created_at)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)";
    tx.execute(
        insert,
        params![
            tenant.id,
            seq,
            space.id,
            kind,
            id,
            amount,
            storage_bytes,
            entitlements.balance,
            tx.now()
        ],
    )
    .await?;

    let action =
        if kind == EntryKind::Credit { Action::CreditsAdded } else { Action::UsageReported };
    // The event omits the balance: a project's members can read the project's audit entries, but
    // the balance belongs to the organization.
    let reported = event(action, space)
        .with("ledger_seq", json!(seq))
        .with("amount", json!(amount))
        .with("storage_bytes", json!(storage_bytes));
    let [was, is] = [&tenant.entitlements, &entitlements]
        .map(|entitlements| json!({"is_delinquent": entitlements.is_delinquent()}));
    let turned =
        (was != is).then(|| event(Action::DelinquencyChanged, tenant).before_after(was, is));
    let entry = LedgerEntry {
        object: "ledger_entry",
        id,
        seq,
        space_id: space.id,
        kind,
        amount,
        storage_bytes,
        balance_after: entitlements.balance,
        created_at: tx.now(),
    };
    Ok(Changed::new(receipt(entry, false, &entitlements), reported).and(turned))
}

fn after_spending(tx: &Tx, space: &SpaceFacts, credits: i64) -> Entitlements {
    let old = &space.entitlements;
    Entitlements {
        spent: old.spent_this_month(tx.now()) + credits,
        spent_in: old.spent_in.max(tx.now().month().0),
        ..old.clone()
    }
}

/// Applies a change in storage. Freeing storage is allowed even when a downgrade has left the space
/// over its quota.
async fn apply_storage_change(tx: &Tx, space: &ResolvedSpace, bytes: i64) -> Result<()> {
    store::add_storage(tx, space.id, bytes).await?;
    let (own, total) =
        (store::details(tx, space.id).await?.0, store::total_storage(tx, space.tenant()).await?);
    let (quotas, on_total) = space.quotas(tx.model());
    for (stored, quotas) in [(own, quotas), (total, on_total.unwrap_or(quotas))] {
        if bytes > 0 && quotas.storage_bytes().is_some_and(|most| stored > most) {
            return Err(Error::new(
                Code::StorageLimit,
                message!("storage-full", quota = quotas.storage_gb.unwrap_or(0)),
            ));
        }
    }
    if own < 0 || total > MAX_AMOUNT {
        return Err(Error::invalid("storage_bytes", message!("storage-negative", own)));
    }
    Ok(())
}
