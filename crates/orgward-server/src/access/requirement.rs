//! The requirements that an operation can have of its caller, as type parameters for
//! [`Granted`](super::Granted).

use orgward_core::model::Builtin;

pub trait Requirement: Send + 'static {
    const PERMISSION: Option<Builtin>;
    /// The operation exists only for tenants. On a project inside an organization it is a 404,
    /// whatever permissions the caller holds.
    const OF_TENANTS: bool = false;
    const PRIVILEGED_ONLY: bool = false;
    /// An API key with `gateway:run` also satisfies `PRIVILEGED_ONLY`.
    const OR_GATEWAY: bool = false;
}

/// The caller can view the space. Any role there is enough.
pub struct CanView;

impl Requirement for CanView {
    const PERMISSION: Option<Builtin> = None;
}

/// The caller is the backend or a platform administrator. No role is enough.
pub struct PrivilegedOnly;

impl Requirement for PrivilegedOnly {
    const PERMISSION: Option<Builtin> = None;
    const PRIVILEGED_ONLY: bool = true;
}

/// Like [`PrivilegedOnly`], but an API key with `gateway:run` in the space also qualifies.
pub struct PrivilegedOrGateway;

impl Requirement for PrivilegedOrGateway {
    const PERMISSION: Option<Builtin> = None;
    const PRIVILEGED_ONLY: bool = true;
    const OR_GATEWAY: bool = true;
}

/// The requirement `N`, for an operation that exists only for tenants.
pub struct OfTenant<N>(N);

impl<N: Requirement> Requirement for OfTenant<N> {
    const PERMISSION: Option<Builtin> = N::PERMISSION;
    const OF_TENANTS: bool = true;
    const PRIVILEGED_ONLY: bool = N::PRIVILEGED_ONLY;
    const OR_GATEWAY: bool = N::OR_GATEWAY;
}

macro_rules! requirements {
    ($($name:ident),* $(,)?) => {$(
        pub struct $name;

        impl Requirement for $name {
            const PERMISSION: Option<Builtin> = Some(Builtin::$name);
        }
    )*};
}

requirements! {
    SpaceUpdate, SpaceDelete, SpaceTransfer, ProjectsCreate,
    MembersRead, MembersInvite, MembersAdd, MembersUpdate, MembersRemove, GroupsManage, RolesManage, SsoManage,
    KeysRead, KeysManage, SecretsUse, SecretsManage, PoliciesRead, PoliciesManage,
    DelegationsManage, ApprovalsRequest, BillingRead, BillingManage, QuotasManage,
    AuditRead,
    AuditExport,
    WebhooksManage,
    SiemManage, MailManage,
}
