//! Verifying a stored log, and the keys that sign it.

use orgward_core::action::Action;
use orgward_core::chain::{Digest, Fault, FaultKind, PublicKeys, SignedHead};
use orgward_core::ids::ChainId;
use orgward_platform::audit::{self, Event, Verdict};
use orgward_platform::data_dir::DataDir;
use orgward_platform::error::{Error, Result};
use orgward_platform::keyring::MasterKey;
use orgward_platform::message;
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::LogAccess;
use crate::access::requirement::{AuditRead, OfTenant};
use crate::access::{AuthContext, Changed, Privileged, Tx};
use crate::app::App;

/// A chain head that you saved earlier, such as the last line of an export.
#[derive(Deserialize, ToSchema)]
pub struct EarlierHead {
    chain: Option<ChainId>,
    seq: i64,
    #[schema(value_type = String)]
    hash: Digest,
}

#[derive(Serialize, ToSchema)]
pub struct AuditVerification {
    #[schema(example = "audit_verification")]
    object: &'static str,
    pub valid: bool,
    /// The number of entries that passed verification.
    pub entries: i64,
    /// The signed chain head, if the log is valid. Save it to detect a rollback later.
    pub head: Option<SignedHead>,
    pub fault: Option<AuditFault>,
}

#[derive(Serialize, ToSchema)]
pub struct AuditFault {
    #[schema(inline)]
    code: FaultKind,
    seq: i64,
    pub detail: String,
}

pub async fn verify(
    auth: &AuthContext,
    log: LogAccess<OfTenant<AuditRead>>,
    since: Option<EarlierHead>,
) -> Result<AuditVerification> {
    if since
        .as_ref()
        .is_some_and(|head| head.seq < 1 || head.chain.is_some_and(|chain| chain != log.chain))
    {
        return Err(Error::invalid("since", message!("head-of-other-log")));
    }
    log.count_long_read(auth).await?;
    let earlier = since.map(|head| (head.seq, head.hash));
    let Verdict { entries, outcome } =
        audit::verify(auth.readers(), &auth.app().keyring, log.chain, earlier).await?;
    Ok(AuditVerification::new(entries, outcome))
}

impl AuditVerification {
    pub fn new(entries: i64, outcome: Result<SignedHead, Fault>) -> AuditVerification {
        let fault = outcome.as_ref().err().map(|fault| AuditFault {
            code: fault.0,
            seq: fault.1,
            detail: fault.to_string(),
        });
        AuditVerification {
            object: "audit_verification",
            valid: fault.is_none(),
            entries,
            head: outcome.ok(),
            fault,
        }
    }
}

pub async fn public_keys(app: &App) -> Result<PublicKeys> {
    app.keyring.signers.refresh(app.db.readers()).await?;
    Ok(app.keyring.signers.public_keys())
}

/// Returns the new key's id.
pub async fn rotate_signing_key(auth: &AuthContext) -> Result<Uuid> {
    let operation = async |tx: &Tx, _: Privileged| {
        let key = tx.app().keyring.signers.add(tx, &tx.app().clock).await?;
        let event = Event::new(Action::SigningKeyRotated, "signing_key", key.kid);
        Ok(Changed::new(key.kid, event.with("public_key", json!(key.x))))
    };
    auth.change_system(Action::SigningKeyRotated, operation).await
}

pub async fn rotate_master_key(auth: &AuthContext, to: MasterKey) -> Result<()> {
    let operation = async move |tx: &Tx, _: Privileged| {
        tx.app().keyring.reseal(tx, &to).await?;
        Ok(Changed::new((), Event::new(Action::MasterKeyRotated, "system", ChainId::SYSTEM)))
    };
    auth.change_system(Action::MasterKeyRotated, operation).await
}

/// After a backup is restored, records that in the system log, to explain why any chain may be
/// shorter than it once was.
pub async fn record_restore(auth: &AuthContext, folder: &DataDir) -> anyhow::Result<()> {
    let mark = folder.restoration_mark();
    if mark.exists() {
        record(auth, Action::BackupRestored).await?;
        std::fs::remove_file(mark)?;
    }
    Ok(())
}

pub async fn record_move(auth: &AuthContext) -> Result<()> {
    record(auth, Action::DatabaseMoved).await
}

async fn record(auth: &AuthContext, action: Action) -> Result<()> {
    let event = Event::new(action, "system", ChainId::SYSTEM);
    auth.change_system(action, async move |_, _| Ok(Changed::new((), event))).await
}
