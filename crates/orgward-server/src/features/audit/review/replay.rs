//! Works out from a log's entries who is a member of what. It notes which entry tells of each
//! fact, and not what the entry says.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use orgward_core::action::Action::{self, *};
use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_core::time::Timestamp;
use uuid::Uuid;

use super::shares::Shares;
use crate::features::audit::{AuditEntry, AuditParty};

/// The actions that change who holds a role.
pub const EVENTS: [Action; 24] = [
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
    SubgroupAdded,
    SubgroupRemoved,
    ResourceCreated,
    ResourceUpdated,
    ResourceDeleted,
    GrantCreated,
    GrantUpdated,
    GrantRevoked,
    ApiKeyRevoked,
];

#[derive(Default)]
pub struct Replay {
    /// Ids grow with time, so the tenant comes before its projects.
    pub spaces: BTreeMap<SpaceId, Roster>,
    /// Keyed by user id, and then by group id. It may include deleted groups.
    pub groups_of: HashMap<Uuid, BTreeMap<Uuid, Joining>>,
    pub deleted_groups: HashSet<Uuid>,
    /// The groups that each group is straight in, each with the entry that put it there.
    pub containers: HashMap<Uuid, BTreeMap<Uuid, i64>>,
    pub shares: Shares,
    /// The entry that last sent each invitation.
    invitations: HashMap<Uuid, i64>,
    /// Role names and emails, each of which many entries repeat.
    texts: HashSet<Arc<str>>,
}

pub struct Roster {
    pub space: AuditParty,
    /// Keyed by user id.
    pub members: HashMap<Uuid, (Joining, Grant)>,
    /// Keyed by group id.
    pub groups: HashMap<Uuid, Grant>,
}

/// The entry that gave a user a role, or added them to a group.
pub struct Joining {
    pub seq: i64,
    pub email: Option<Arc<str>>,
    at: Timestamp,
}

pub struct Grant {
    pub role: Arc<str>,
    /// The entry whose actor granted the role.
    pub seq: i64,
}

impl Replay {
    /// `None` if the entry changes nothing.
    pub fn apply(&mut self, entry: AuditEntry) -> Option<()> {
        let (action, space) = (Action::named(&entry.event)?, entry.space_id?);
        self.shares.apply(action, &entry);
        let subject = parse_uuid(entry.resource.id.as_ref()?)?;
        let after = |field: &str| entry.changes["after"][field].as_str();
        let id = |field: &str| entry.changes[field].as_str().and_then(parse_uuid);
        match action {
            SpaceCreated => {
                let named = AuditParty { name: after("name").map(str::to_owned), ..entry.resource };
                let (members, groups) = Default::default();
                self.spaces.insert(space, Roster { space: named, members, groups });
            }
            SpaceUpdated => self.spaces.get_mut(&space)?.space.name = Some(after("name")?.into()),
            SpaceDeleted => _ = self.spaces.remove(&space),
            MembershipInvited | InvitationResent => _ = self.invitations.insert(subject, entry.seq),
            MembershipRemoved => {
                if entry.tenant_id == Some(space) {
                    self.groups_of.remove(&subject);
                }
                self.spaces.get_mut(&space)?.members.remove(&subject);
            }
            GroupMemberAdded => {
                let joining = self.joining(&entry);
                self.groups_of.entry(subject).or_default().insert(id("group_id")?, joining);
            }
            GroupMemberRemoved => _ = self.groups_of.get_mut(&subject)?.remove(&id("group_id")?),
            GroupRoleSet => {
                let grant = Grant { role: self.shared(after("role")?), seq: entry.seq };
                self.spaces.get_mut(&space)?.groups.insert(subject, grant);
            }
            GroupRoleRemoved => _ = self.spaces.get_mut(&space)?.groups.remove(&subject),
            GroupDeleted => _ = self.deleted_groups.insert(subject),
            SubgroupAdded => {
                _ = self
                    .containers
                    .entry(id("subgroup_id")?)
                    .or_default()
                    .insert(subject, entry.seq)
            }
            SubgroupRemoved => _ = self.containers.get_mut(&id("subgroup_id")?)?.remove(&subject),
            ApiKeyRevoked => {}
            // A role of a resource type.
            RoleRenamed if entry.changes["type"].is_string() => {}
            RoleRenamed => {
                let from = entry.changes["before"]["role"].as_str()?;
                let to = self.shared(after("role")?);
                let Roster { members, groups, .. } = self.spaces.get_mut(&space)?;
                let grants =
                    members.values_mut().map(|(_, grant)| grant).chain(groups.values_mut());
                grants
                    .filter(|grant| *grant.role == *from)
                    .for_each(|grant| grant.role = to.clone());
            }
            _ => {
                let role = self.shared(after("role")?);
                let invited = id("invitation_id").and_then(|id| self.invitations.remove(&id));
                if let Some(invited) = invited {
                    self.credit_inviter_in_tenant(subject, invited, &entry);
                }
                let held =
                    (self.joining(&entry), Grant { role, seq: invited.unwrap_or(entry.seq) });
                self.spaces.get_mut(&space)?.members.insert(subject, held);
            }
        }
        Some(())
    }

    /// Accepting an invitation to a project may add the user to the organization in the previous
    /// entry. The inviter granted that role too.
    fn credit_inviter_in_tenant(&mut self, user: Uuid, invited: i64, accepted: &AuditEntry) {
        if let Some(tenant) = accepted.tenant_id.and_then(|id| self.spaces.get_mut(&id))
            && let Some((joining, grant)) = tenant.members.get_mut(&user)
            && (joining.seq, joining.at) == (accepted.seq - 1, accepted.created_at)
        {
            grant.seq = invited;
        }
    }

    fn joining(&mut self, entry: &AuditEntry) -> Joining {
        let email = entry.resource.email.as_ref().map(|email| self.shared(email));
        Joining { seq: entry.seq, email, at: entry.created_at }
    }

    fn shared(&mut self, text: &str) -> Arc<str> {
        self.texts.get(text).cloned().unwrap_or_else(|| {
            let text = Arc::<str>::from(text);
            self.texts.insert(text.clone());
            text
        })
    }
}
