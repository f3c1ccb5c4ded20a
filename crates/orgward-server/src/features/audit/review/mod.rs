//! Access reviews: who held which role in a tenant at a given time, and who granted it. A review is
//! computed from the audit log alone.

mod replay;
mod shares;
mod snapshot;

use std::collections::HashMap;
use std::str::FromStr;

use futures_util::stream::{self, StreamExt};
use orgward_core::ids::ChainId;
use orgward_core::time::Timestamp;
use orgward_platform::audit::entries_at;
use orgward_platform::download::{CSV, Download, csv};
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::Serialize;
use utoipa::ToSchema;

use self::shares::Share;
use self::snapshot::{Holding, Snapshot};
use super::{AuditEntry, AuditParty, LogAccess};
use crate::access::AuthContext;
use crate::access::requirement::{AuditExport, AuditRead, OfTenant};
use crate::features::groups::GroupSource;

const ROWS_PER_CHUNK: usize = 500;
const COLUMNS: [&str; 18] = [
    "space",
    "email",
    "name",
    "role",
    "group",
    "granted_at",
    "how",
    "granted_by_email",
    "granted_by_name",
    "granted_by_type",
    "granted_by_id",
    "space_type",
    "space_id",
    "user_id",
    "seq",
    "resource",
    "subject",
    "expires_at",
];

/// A role that a user held in a space or on a resource, directly or through a group. Emails and names are those at the time
/// that the role was granted.
#[derive(Clone, Serialize, ToSchema)]
pub struct RoleHolding {
    #[schema(example = "role_holding")]
    object: &'static str,
    pub space: AuditParty,
    /// For a grant that names no user, its `type` is `api_key`, `members` or `anyone`.
    pub user: AuditParty,
    pub role: String,
    /// For a grant on one of your app's resources: the resource, as `type:id`.
    pub resource: Option<String>,
    /// For a grant on a resource: its subject, such as `group:<id>` or `members:admin`.
    pub subject: Option<String>,
    /// When the role was set to end.
    pub expires_at: Option<Timestamp>,
    /// The name of the group, if the user held the role through a group.
    pub group: Option<String>,
    #[serde(skip)]
    pub group_source: GroupSource,
    /// Who granted the role. For an invitation, this is whoever last sent the invitation.
    pub granted_by: AuditParty,
    pub granted_at: Timestamp,
    /// The event that granted the role: `membership.added`, `membership.accepted` or
    /// `membership.role_changed`. For a group's role, the later of `group.member_added` and
    /// `group.role_set`. For a grant, usually `orgward.grant_created`.
    pub event: String,
    /// The `seq` of the audit entry that granted the role.
    pub seq: i64,
}

/// Parses an RFC 3339 time, or a date as the end of that day in UTC. Defaults to the current time.
pub fn review_time(auth: &AuthContext, at: Option<&str>) -> Result<Timestamp> {
    let Some(at) = at else { return Ok(auth.app().now()) };
    let time = at.parse().or_else(|_| format!("{at}T23:59:59.999999Z").parse());
    time.map_err(|_| Error::invalid("at", message!("not-a-date-or-time")))
}

/// Where a page starts. It names the last entry of the log that the first page took into account,
/// so that all pages show the same moment.
#[derive(Default)]
struct Cursor {
    skipped: usize,
    last_seq: Option<i64>,
}

impl FromStr for Cursor {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Cursor, Self::Err> {
        Ok(match text.split_once('.') {
            Some((skipped, seq)) => {
                Cursor { skipped: skipped.parse()?, last_seq: Some(seq.parse()?) }
            }
            None => Cursor { skipped: text.parse()?, last_seq: None },
        })
    }
}

/// Sorted by space, with the tenant first, then by email.
pub async fn review(
    auth: &AuthContext,
    log: LogAccess<OfTenant<AuditRead>>,
    at: Timestamp,
    paging: &Paging,
) -> Result<List<RoleHolding>> {
    let Cursor { skipped, last_seq } = paging.after()?.unwrap_or_default();
    if last_seq.is_none() {
        log.count_long_read(auth).await?;
    }
    let snapshot = Snapshot::at(auth.app(), log.chain, at, last_seq).await?;
    let page = snapshot.holdings(skipped, usize::from(paging.limit) + 1);
    let page = described(auth, log.chain, page).await?.into_iter().zip(1..).collect();
    let cursor = |(_, count): &(_, usize)| format!("{}.{}", skipped + count, snapshot.last_seq);
    Ok(List::new(page, paging, cursor).map(|(holding, _)| holding))
}

pub async fn review_as_csv(
    auth: &AuthContext,
    log: LogAccess<OfTenant<AuditExport>>,
    at: Timestamp,
) -> Result<Download> {
    log.count_long_read(auth).await?;
    let (auth, chain) = (auth.clone(), log.chain);
    let snapshot = Snapshot::at(auth.app(), chain, at, None).await?;
    let starts = (0..snapshot.count()).step_by(ROWS_PER_CHUNK);
    let chunks = stream::iter(starts).then(move |skipped| {
        let (auth, snapshot) = (auth.clone(), snapshot.clone());
        async move {
            let chunk = snapshot.holdings(skipped, ROWS_PER_CHUNK);
            csv(described(&auth, chain, chunk).await?.into_iter().map(cells))
        }
    });
    let name = format!("access-review-{chain}-{}.csv", at.format("%Y-%m-%d"));
    Ok(Download { name, media_type: CSV, chunks: chunks.boxed() }.after(csv([COLUMNS])?))
}

fn cells(holding: RoleHolding) -> [String; COLUMNS.len()] {
    let RoleHolding {
        space,
        user,
        role,
        group,
        granted_by: by,
        granted_at,
        event,
        seq,
        resource,
        subject,
        expires_at,
        ..
    } = holding;
    let [granted_at, seq] = [granted_at.to_string(), seq.to_string()].map(Some);
    let cells = [
        space.name,
        user.email,
        user.name,
        Some(role),
        group,
        granted_at,
        Some(event),
        by.email,
        by.name,
        Some(by.kind),
        by.id,
        Some(space.kind),
        space.id,
        user.id,
        seq,
        resource,
        subject,
        expires_at.map(|end| end.to_string()),
    ];
    cells.map(Option::unwrap_or_default)
}

/// Fills in people's names from the log itself, so that a name is gone as soon as it is erased.
async fn described(
    auth: &AuthContext,
    chain: ChainId,
    holdings: Vec<Holding<'_>>,
) -> Result<Vec<RoleHolding>> {
    let mut seqs: Vec<_> = holdings
        .iter()
        .flat_map(|held| [held.user_seq, held.seq, held.role_seq, held.granter_seq])
        .collect();
    seqs.sort_unstable();
    seqs.dedup();
    let found = entries_at(auth.readers(), &auth.app().keyring, chain, &seqs).await?;
    let entries: HashMap<i64, AuditEntry> =
        found.into_iter().map(|recorded| (recorded.entry.seq, recorded.entry.into())).collect();
    let entry = |seq| entries.get(&seq).ok_or_else(|| Error::internal("an audit entry is missing"));
    let describe = |held: Holding| {
        let (granted, given) = (entry(held.seq)?, entry(held.role_seq)?);
        let naming_group = &entry(held.group_seq)?.changes;
        let group = match held.share {
            Some(share) => share.id_of("group").and_then(|_| naming_group["subject_name"].as_str()),
            None => naming_group["name"].as_str(),
        };
        let user = match held.share.filter(|_| held.user_seq == held.role_seq) {
            Some(share) => party_of(share, given),
            None => entry(held.user_seq)?.resource.clone(),
        };
        Ok(RoleHolding {
            object: "role_holding",
            space: held.space.clone(),
            user,
            resource: held.share.and_then(|_| given.resource.id.clone()),
            subject: held.share.map(|share| share.subject.to_string()),
            expires_at: given.changes["after"]["expires_at"]
                .as_str()
                .and_then(|end| end.parse().ok()),
            role: held.role.to_owned(),
            group: group.map(str::to_owned),
            group_source: GroupSource::in_entry(naming_group),
            granted_by: entry(held.granter_seq)?.actor.party.clone(),
            granted_at: granted.created_at,
            event: granted.event.clone(),
            seq: granted.seq,
        })
    };
    holdings.into_iter().map(describe).collect()
}

/// What stands for the user in the row of a grant to a key, to `members` or to `anyone`.
fn party_of(share: &Share, given: &AuditEntry) -> AuditParty {
    let key = share.id_of("key");
    let (kind, name) = match key {
        Some(_) => ("api_key", given.changes["subject_name"].as_str()),
        None => (share.subject.split(':').next().unwrap_or_default(), Some(&*share.subject)),
    };
    let (id, name) = (key.map(|id| id.to_string()), name.map(str::to_owned));
    AuditParty { kind: kind.to_owned(), id, name, email: None }
}
