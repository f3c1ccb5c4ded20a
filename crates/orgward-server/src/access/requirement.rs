//! What an operation can demand of its caller, as types for [`Granted`](super::Granted).

use orgward_core::model::Builtin;

pub trait Requirement: Send + 'static {
    const PERMISSION: Option<Builtin>;
    /// On a project inside an organization there is no such thing, whatever one holds there.
    const OF_TENANTS: bool = false;
    const BACKEND_ONLY: bool = false;
    /// A key with `gateway:run` will do in place of the backend.
    const OR_GATEWAY: bool = false;
}

/// Any role in the space.
pub struct CanView;

impl Requirement for CanView {
    const PERMISSION: Option<Builtin> = None;
}

/// No role will do: only the backend or a platform administrator.
pub struct BackendOnly;

impl Requirement for BackendOnly {
    const PERMISSION: Option<Builtin> = None;
    const BACKEND_ONLY: bool = true;
}

/// The same, or a key with `gateway:run` there.
pub struct BackendOrGateway;

impl Requirement for BackendOrGateway {
    const PERMISSION: Option<Builtin> = None;
    const BACKEND_ONLY: bool = true;
    const OR_GATEWAY: bool = true;
}

/// `N`, for what only a tenant has.
pub struct OfTenant<N>(N);

impl<N: Requirement> Requirement for OfTenant<N> {
    const PERMISSION: Option<Builtin> = N::PERMISSION;
    const OF_TENANTS: bool = true;
    const BACKEND_ONLY: bool = N::BACKEND_ONLY;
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
