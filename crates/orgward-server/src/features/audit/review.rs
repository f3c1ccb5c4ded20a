//! Access reviews: who held which role in a tenant at a given time, and who granted it. A review is
//! computed from the audit log alone.

use std::collections::{BTreeMap, HashMap};

use futures_util::stream::{self, StreamExt};
use orgward_core::action::Action::{self, *};
use orgward_core::ids::SpaceId;
use orgward_core::time::Timestamp;
use orgward_platform::audit::{EntryFilter, Walk};
use orgward_platform::download::{CSV, Download, csv};
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::Serialize;
use utoipa::ToSchema;

use super::{AuditEntry, AuditParty, LogAccess};
use crate::access::AuthContext;
use crate::access::requirement::{AuditExport, AuditRead, OfTenant};

const EVENTS: [Action; 15] = [
    SpaceCreated,
    SpaceUpdated,
    SpaceDeleted,
    MembershipAdded,
    MembershipInvited,
    InvitationResent,
    MembershipAccepted,
    MembershipRoleChanged,
    MembershipRemoved,
    RoleRenamed,
    GroupMemberAdded,
    GroupMemberRemoved,
    GroupRoleSet,
    GroupRoleRemoved,
    GroupDeleted,
];
const COLUMNS: [&str; 15] = [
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
];

/// A role that a user held, directly or through a group. Emails and names are those at the time
/// that the role was granted.
#[derive(Clone, Serialize, ToSchema)]
pub struct RoleHolding {
    #[schema(example = "role_holding")]
    object: &'static str,
    pub space: AuditParty,
    pub user: AuditParty,
    pub role: String,
    /// The name of the group, if the user held the role through a group.
    pub group: Option<String>,
    /// Who granted the role. For an invitation, this is whoever last sent the invitation.
    pub granted_by: AuditParty,
    pub granted_at: Timestamp,
    /// The event that granted the role: `membership.added`, `membership.accepted` or
    /// `membership.role_changed`. For a group's role, the later of `group.member_added` and
    /// `group.role_set`.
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

pub async fn review(
    auth: &AuthContext,
    log: LogAccess<OfTenant<AuditRead>>,
    at: Timestamp,
    paging: &Paging,
) -> Result<List<RoleHolding>> {
    let skipped = paging.after::<usize>()?.unwrap_or(0);
    let page = holdings(auth, &log, at).await?.into_iter().zip(1_usize..).skip(skipped);
    let page = page.take(usize::from(paging.limit) + 1).collect();
    Ok(List::new(page, paging, |(_, count)| *count).map(|(holding, _)| holding))
}

pub async fn review_as_csv(
    auth: &AuthContext,
    log: LogAccess<OfTenant<AuditExport>>,
    at: Timestamp,
) -> Result<Download> {
    let rows = holdings(auth, &log, at).await?.into_iter().map(|holding| {
        let RoleHolding {
            space, user, role, group, granted_by: by, granted_at, event, seq, ..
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
        ];
        cells.map(Option::unwrap_or_default)
    });
    let name = format!("access-review-{}-{}.csv", log.chain, at.format("%Y-%m-%d"));
    let chunks = stream::iter(rows).chunks(500).map(csv).boxed();
    Ok(Download { name, media_type: CSV, chunks }.after(csv([COLUMNS])?))
}

/// Replays the log up to `at`. The result is sorted by space, with the tenant first, then by email.
async fn holdings<N>(
    auth: &AuthContext,
    log: &LogAccess<N>,
    at: Timestamp,
) -> Result<Vec<RoleHolding>> {
    log.count_long_read(auth).await?;
    let (conn, keyring) = (auth.readers(), &auth.app().keyring);
    let until = Some(Timestamp::from_micros(at.micros() + 1));
    let filter = EntryFilter {
        events: &EVENTS,
        success: Some(true),
        until,
        ..EntryFilter::whole(log.chain)
    };
    let (mut walk, mut replay) = (Walk::start(conn, keyring, filter).await?, Replay::default());
    while let Some(page) = walk.next_page(conn, keyring).await? {
        page.into_iter().for_each(|recorded| _ = replay.apply(recorded.entry.into()));
    }
    let mut holdings = Vec::new();
    for Roster { space, members, groups } in replay.spaces.into_values() {
        let mut members: Vec<_> = members.into_values().collect();
        for (group, given) in groups {
            members.extend(replay.groups.get(&group).into_iter().flat_map(HashMap::values).map(
                |joined| {
                    let later = if joined.seq > given.seq { joined } else { &given };
                    RoleHolding {
                        user: joined.user.clone(),
                        role: given.role.clone(),
                        ..later.clone()
                    }
                },
            ));
        }
        members
            .sort_by(|one, other| (&one.user.email, one.seq).cmp(&(&other.user.email, other.seq)));
        holdings.extend(
            members.into_iter().map(|holding| RoleHolding { space: space.clone(), ..holding }),
        );
    }
    Ok(holdings)
}

struct Roster {
    space: AuditParty,
    /// Keyed by user id.
    members: HashMap<String, RoleHolding>,
    /// Keyed by group id.
    groups: BTreeMap<String, RoleHolding>,
}

impl Roster {
    fn holding(&self, role: String, entry: AuditEntry) -> RoleHolding {
        let group = entry.changes["name"].as_str().map(str::to_owned);
        RoleHolding {
            object: "role_holding",
            space: self.space.clone(),
            user: entry.resource,
            role,
            group,
            granted_by: entry.actor.party,
            granted_at: entry.created_at,
            event: entry.event,
            seq: entry.seq,
        }
    }
}

#[derive(Default)]
struct Replay {
    /// Ids grow with time, so the tenant comes before its projects.
    spaces: BTreeMap<SpaceId, Roster>,
    /// Keyed by invitation id.
    inviters: HashMap<String, AuditParty>,
    /// How each member joined a group, keyed by group id and then by user id.
    groups: HashMap<String, HashMap<String, RoleHolding>>,
}

impl Replay {
    /// `None` if the entry changes nothing.
    fn apply(&mut self, entry: AuditEntry) -> Option<()> {
        let (space, subject) = (entry.space_id?, entry.resource.id.clone()?);
        let after = |field: &str| entry.changes["after"][field].as_str().map(str::to_owned);
        match Action::named(&entry.event)? {
            SpaceCreated => {
                let named = AuditParty { name: after("name"), ..entry.resource };
                self.spaces.insert(
                    space,
                    Roster { space: named, members: HashMap::new(), groups: BTreeMap::new() },
                );
            }
            SpaceUpdated => self.spaces.get_mut(&space)?.space.name = Some(after("name")?),
            SpaceDeleted => _ = self.spaces.remove(&space),
            MembershipInvited | InvitationResent => {
                _ = self.inviters.insert(subject, entry.actor.party)
            }
            MembershipRemoved => {
                if entry.tenant_id == Some(space) {
                    self.groups.values_mut().for_each(|members| _ = members.remove(&subject));
                }
                self.spaces.get_mut(&space)?.members.remove(&subject);
            }
            GroupMemberAdded => {
                let members =
                    self.groups.entry(entry.changes["group_id"].as_str()?.to_owned()).or_default();
                members.insert(subject, self.spaces.get(&space)?.holding(String::new(), entry));
            }
            GroupMemberRemoved => {
                _ = self.groups.get_mut(entry.changes["group_id"].as_str()?)?.remove(&subject)
            }
            GroupRoleSet => {
                let roster = self.spaces.get_mut(&space)?;
                roster.groups.insert(subject, roster.holding(after("role")?, entry));
            }
            GroupRoleRemoved => _ = self.spaces.get_mut(&space)?.groups.remove(&subject),
            GroupDeleted => _ = self.groups.remove(&subject),
            RoleRenamed => {
                let Roster { members, groups, .. } = self.spaces.get_mut(&space)?;
                let holdings = members.values_mut().chain(groups.values_mut());
                for holding in
                    holdings.filter(|holding| entry.changes["before"]["role"] == holding.role)
                {
                    holding.role = after("role")?;
                }
            }
            _ => self.grant(space, subject, after("role")?, entry)?,
        }
        Some(())
    }

    fn grant(
        &mut self,
        space: SpaceId,
        user: String,
        role: String,
        entry: AuditEntry,
    ) -> Option<()> {
        let inviter =
            entry.changes["invitation_id"].as_str().and_then(|id| self.inviters.remove(id));
        // Accepting an invitation to a project may add the user to the organization in the previous
        // entry. The inviter granted that role too.
        if let Some(inviter) = &inviter
            && let Some(in_tenant) = self.spaces.get_mut(&entry.tenant_id?)?.members.get_mut(&user)
            && (in_tenant.seq, in_tenant.granted_at) == (entry.seq - 1, entry.created_at)
        {
            in_tenant.granted_by = inviter.clone();
        }
        let roster = self.spaces.get_mut(&space)?;
        let mut holding = roster.holding(role, entry);
        holding.granted_by = inviter.unwrap_or(holding.granted_by);
        roster.members.insert(user, holding);
        Some(())
    }
}
