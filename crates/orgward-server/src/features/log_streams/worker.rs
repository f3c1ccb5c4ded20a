//! The stream worker. It sends each stream the entries after its position, and advances the
//! position once the receiver accepts them. Any node may run the worker.

use std::sync::Arc;

use orgward_core::action::Action;
use orgward_core::model::Builtin;
use orgward_core::time::Duration;
use orgward_platform::audit::{End, EntryFilter, oldest_first};
use orgward_platform::error::{Error, Result};
use orgward_platform::outbound::workers::{self, BATCH_TIME};
use serde_json::json;
use tokio::sync::Notify;
use tokio::time::Instant;
use uuid::Uuid;

use super::ocsf::{self, Record};
use super::receiver::Receiver;
use super::store::{self, HEAD_EVERY, Progress};
use super::{LogStream, Manager};
use crate::access::{AuditTarget, AuthContext, Changed, ResolvedSpace, SpaceRef};
use crate::app::App;
use crate::features::audit::{DisabledMail, DisabledReason};

/// Half of what Datadog accepts in one request.
const ENTRIES_PER_BATCH: u32 = 500;
const LONGEST_PAUSE: Duration = Duration::minutes(5);

pub async fn run(app: Arc<App>) {
    // SQLite has a single server, so any lease found at startup was left by a process that died.
    if !app.db.readers().is_postgres() {
        _ = app.db.transact(async |conn| store::release_all(conn).await).await;
    }
    // Writes don't wake this worker: letting entries collect for a second makes for larger batches.
    let (wakeup, list_due) = (Notify::new(), || store::due(app.db.readers(), app.now()));
    workers::run("log streams", &app.scheduler, &wakeup, list_due, |id| {
        send_batch(AuthContext::operator(app.clone()), id)
    })
    .await;
}

async fn send_batch(auth: AuthContext, id: Uuid) -> Result<()> {
    let (app, now) = (auth.app(), auth.app().now());
    let Some(stream) = app.db.transact(async move |conn| store::claim(conn, id, now).await).await?
    else {
        return Ok(());
    };
    let records = waiting(app, &stream).await?;

    app.cache.sync().await?;
    let tenant = auth
        .facts()
        .resolve_space(stream.tenant_id)
        .await?
        .ok_or_else(|| Error::not_found("space"))?;
    let progress = match stream.maker.may_still_read(&auth, Some(&tenant)).await? {
        true => send(app, &stream, &records).await?,
        false => switch_off(&auth, &tenant, stream).await.map(|()| Progress::default())?,
    };
    let now = app.now();
    app.db.transact(async move |conn| store::release(conn, id, progress, now).await).await
}

/// The next entries to send, followed by the signed chain head if they reach it and it is due.
async fn waiting(app: &App, stream: &LogStream) -> Result<Vec<Record>> {
    let (conn, keyring) = (app.db.readers(), &app.keyring);
    let end = End::of(conn, keyring, stream.chain()).await?;
    let seqs = stream.position + 1..=end.seq;
    let entries =
        oldest_first(conn, keyring, &EntryFilter::whole(stream.chain()), seqs, ENTRIES_PER_BATCH)
            .await?;
    let mut records: Vec<_> =
        entries.into_iter().map(|recorded| ocsf::of_entry(&app.settings, recorded)).collect();
    let reached = records.last().map_or(stream.position, |record| record.seq);
    let is_time = stream.head_sent_at.plus(HEAD_EVERY) <= app.now();
    let head = end.head.filter(|signed| is_time && signed.head.seq == reached);
    records.extend(head.map(|signed| ocsf::of_head(&app.settings, &signed)));
    Ok(records)
}

async fn send(app: &App, stream: &LogStream, mut records: &[Record]) -> Result<Progress> {
    let target = stream.kind.target(&stream.url).map_err(Error::internal)?;
    let target = target.trusting(stream.trust.in_tls()?);
    let (mut receiver, deadline) =
        (Receiver::new(app, stream, &target)?, Instant::now() + BATCH_TIME);
    let mut progress = Progress::default();
    let pause = Duration::from_seconds(2 << stream.failures.min(16)).min(LONGEST_PAUSE);
    if records.is_empty() {
        let cause = "entries are missing from the audit log: verify it".to_owned();
        progress.failure = Some((cause, app.now().plus(pause)));
    }
    while !records.is_empty() && progress.failure.is_none() && Instant::now() < deadline {
        match receiver.offer(records).await {
            Ok(count) => {
                let (taken, rest) = records.split_at(count);
                for record in taken {
                    *(if record.is_head {
                        &mut progress.head_seq
                    } else {
                        &mut progress.sent_seq
                    }) = Some(record.seq);
                }
                records = rest;
            }
            Err(refusal) => {
                tracing::warn!(stream = %stream.id, cause = refusal.cause, "can't send a log stream");
                let pause = pause.max(refusal.retry_after.unwrap_or_default());
                progress.failure = Some((refusal.cause, app.now().plus(pause)));
            }
        }
    }
    Ok(progress)
}

async fn switch_off(auth: &AuthContext, tenant: &ResolvedSpace, tried: LogStream) -> Result<()> {
    let (space, reason) = (SpaceRef::of(tenant.level, tenant.id), DisabledReason::MakerLostAccess);
    let switched = auth.change(
        &space,
        Action::LogStreamDisabled,
        AuditTarget::Space,
        async move |tx, by: Manager| {
            let found = store::get(tx, Some(tried.id), tx.now()).await?;
            let Some(stream) = found.filter(|now| now.enabled && now.maker == tried.maker) else {
                return Ok(Changed::nothing(()));
            };
            let stream = LogStream { disabled_reason: Some(reason), ..stream };
            store::update(tx, &stream).await?;
            let (host, page) = (stream.host(), "log-streams".to_owned());
            let mail = DisabledMail {
                noun: "log stream",
                host: &host,
                reason,
                page,
                permission: Builtin::SiemManage,
            };
            mail.mail(tx, Some(by.space())).await?;
            Ok(Changed::new(
                (),
                stream.event(Action::LogStreamDisabled).with("reason", json!(reason)),
            ))
        },
    );
    switched.await
}
