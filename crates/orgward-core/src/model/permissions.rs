//! Permissions as numbers, and sets of them as bits.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// The most permissions that a model can have, counting the built-in ones that every model has.
pub const MAX_PERMISSIONS: usize = 1024;

const WORDS: usize = (MAX_PERMISSIONS + Builtin::OPTIONAL.len()).div_ceil(64);

/// A permission's index in its model. The built-in permissions come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PermissionId(pub(super) u16);

impl PermissionId {
    /// The built-in permission that this is, or `None` for one of the app's own.
    pub fn builtin(self) -> Option<Builtin> {
        Builtin::BY_ID.get(self.index()).copied()
    }

    /// Whether a suspended space stops this permission. It keeps those that manage the space, so
    /// that its members can still open billing.
    pub fn is_about_the_app(self) -> bool {
        self.builtin().is_none_or(Builtin::is_about_resources)
    }

    pub(super) fn index(self) -> usize {
        usize::from(self.0)
    }
}

macro_rules! builtins {
    ($($variant:ident = $name:literal: $description:literal),* $(,)?) => {
        /// The permissions that guard Orgward's own routes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Builtin { $($variant),* }

        impl Builtin {
            pub(super) const BY_ID: &[Builtin] = &[$(Builtin::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Builtin::$variant => $name),* }
            }

            pub fn description(self) -> &'static str {
                match self { $(Builtin::$variant => $description),* }
            }
        }
    };
}

builtins! {
    SpaceUpdate = "space:update": "Change the settings",
    SpaceDelete = "space:delete": "Delete the space",
    SpaceTransfer = "space:transfer": "Hand over ownership",
    ProjectsCreate = "projects:create": "Create projects",
    ProjectsList = "projects:list": "List all projects",
    MembersRead = "members:read": "List and search members",
    MembersInvite = "members:invite": "Create, list, resend and revoke invitations",
    MembersAdd = "members:add": "Add existing users as members",
    MembersUpdate = "members:update": "Change a member's role",
    MembersRemove = "members:remove": "Remove members",
    GroupsManage = "groups:manage": "Manage groups",
    RolesManage = "roles:manage": "Manage custom roles",
    KeysRead = "keys:read": "List API keys",
    KeysManage = "keys:manage": "Create, edit, rotate and revoke API keys",
    SecretsUse = "secrets:use": "Have the app use secrets on one's behalf",
    SecretsManage = "secrets:manage": "Write and reveal secrets",
    PoliciesRead = "policies:read": "Read policies",
    PoliciesManage = "policies:manage": "Write and assign policies",
    DelegationsManage = "delegations:manage": "Delegate the right to approve",
    ApprovalsRequest = "approvals:request": "Ask for approvals",
    ApprovalsDecide = "approvals:decide": "Approve and reject",
    BillingRead = "billing:read": "See the plan, usage and ledger",
    BillingManage = "billing:manage": "Set the billing contact and budgets",
    QuotasManage = "quotas:manage": "Set quotas",
    AuditRead = "audit:read": "Read the audit log",
    AuditExport = "audit:export": "Export the audit log",
    SsoManage = "sso:manage": "Manage single sign-on, domains and SCIM",
    SiemManage = "siem:manage": "Manage log streams",
    WebhooksManage = "webhooks:manage": "Manage webhooks",
    MailManage = "mail:manage": "Set the mail server",
    ChecksRun = "checks:run": "Ask checks about other members",
    // Optional permissions go below this line.
    GatewayRun = "gateway:run": "Run a gateway: verify keys, get their secrets and report usage",
    ResourcesWrite = "resources:write": "Create, rename and delete resources",
    ResourcesShare = "resources:share": "See, give and take grants on resources, and restrict them",
    ResourcesAdmin = "resources:admin": "Keep one's role in the space on restricted resources",
}

impl Builtin {
    /// The built-in permissions that every model has.
    pub const ALL: &[Builtin] = Builtin::BY_ID.split_at(Builtin::GatewayRun as usize).0;
    /// The permissions that exist only in a model that turns their feature on. In any other model,
    /// the app may use their names for its own permissions.
    pub const OPTIONAL: &[Builtin] = Builtin::BY_ID.split_at(Builtin::ALL.len()).1;

    pub fn is_about_resources(self) -> bool {
        matches!(self, Builtin::ResourcesWrite | Builtin::ResourcesShare | Builtin::ResourcesAdmin)
    }

    pub fn id(self) -> PermissionId {
        PermissionId(self as u16)
    }
}

/// A set of one model's permissions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PermissionSet([u64; WORDS]);

impl PermissionSet {
    pub fn contains(&self, permission: PermissionId) -> bool {
        self.0[permission.index() / 64] >> (permission.index() % 64) & 1 == 1
    }

    pub fn insert(&mut self, permission: PermissionId) {
        self.0[permission.index() / 64] |= 1 << (permission.index() % 64);
    }

    pub fn is_empty(&self) -> bool {
        *self == PermissionSet::default()
    }

    pub fn iter(self) -> impl Iterator<Item = PermissionId> {
        (0_u16..).step_by(64).zip(self.0).filter(|(_, word)| *word != 0).flat_map(|(base, word)| {
            (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| PermissionId(base + bit))
        })
    }

    fn combine(self, other: PermissionSet, words: impl Fn(u64, u64) -> u64) -> PermissionSet {
        PermissionSet(std::array::from_fn(|at| words(self.0[at], other.0[at])))
    }
}

impl FromIterator<PermissionId> for PermissionSet {
    fn from_iter<I: IntoIterator<Item = PermissionId>>(permissions: I) -> PermissionSet {
        let mut set = PermissionSet::default();
        permissions.into_iter().for_each(|permission| set.insert(permission));
        set
    }
}

impl BitOr for PermissionSet {
    type Output = PermissionSet;

    fn bitor(self, other: PermissionSet) -> PermissionSet {
        self.combine(other, |a, b| a | b)
    }
}

impl BitOrAssign for PermissionSet {
    fn bitor_assign(&mut self, other: PermissionSet) {
        *self = *self | other;
    }
}

impl BitAnd for PermissionSet {
    type Output = PermissionSet;

    fn bitand(self, other: PermissionSet) -> PermissionSet {
        self.combine(other, |a, b| a & b)
    }
}

impl Sub for PermissionSet {
    type Output = PermissionSet;

    fn sub(self, other: PermissionSet) -> PermissionSet {
        self.combine(other, |a, b| a & !b)
    }
}
