//! A user in a space, and the navigation that their role gives them.

use std::fmt::Display;
use std::ops::Deref;
use std::sync::Arc;

use orgward_core::ids::UserId;
use orgward_core::model::{Builtin, Level, LevelRules, Role};
use orgward_server::access::requirement::{CanView, Requirement};
use orgward_server::access::{Granted, Roles, SpaceRef, TenantAccess};
use orgward_server::features::approvals::Approval;
use orgward_server::features::members::{self, AllowedChanges, Member, MemberFilter};
use orgward_server::features::spaces::{self, Space};
use orgward_server::features::{approvals, roles};
use orgward_server::fields::Status;
use orgward_server::message;

use crate::components::prelude::*;

#[derive(Clone)]
pub struct InSpace {
    me: SignedIn,
    pub by: Granted<CanView>,
    pub space: Space,
    /// The reference to this space that operations take.
    pub space_ref: SpaceRef,
    pub roles: Arc<Roles>,
    /// The space's path, with the UUID or external id that the request used.
    home: String,
}

impl Deref for InSpace {
    type Target = SignedIn;

    fn deref(&self) -> &SignedIn {
        &self.me
    }
}

impl Area for InSpace {
    async fn enter(browser: Browser) -> Result<InSpace> {
        InSpace::at_path(SignedIn::new(browser).await?).await
    }

    async fn layout(&self) -> Result<Option<Layout>> {
        Ok(Some(Layout {
            nav: self.navigation().await,
            banners: self.banners()?,
            space: Some(format!("{}/{}", self.space.level, self.space.id)),
            ..self.top_bar(&self.space.name, Some(&self.space)).await?
        }))
    }
}

impl Home for InSpace {
    fn space_ref(&self) -> Option<&SpaceRef> {
        Some(&self.space_ref)
    }

    fn address_of(&self, page: &str) -> String {
        self.href(page)
    }
}

impl InSpace {
    /// The space that the request's path names.
    pub(super) fn named_by(me: &SignedIn) -> SpaceRef {
        let level = if me.params.has("org") { Level::Org } else { Level::Project };
        SpaceRef { level, name: me.params.get(level.name()).to_owned() }
    }

    pub(super) async fn at_path(me: SignedIn) -> Result<InSpace> {
        let (named, home) =
            (InSpace::named_by(&me), me.path.split('/').take(4).collect::<Vec<_>>().join("/"));
        InSpace::new(me, &named, home).await
    }

    pub(super) async fn new(me: SignedIn, named: &SpaceRef, home: String) -> Result<InSpace> {
        let by: Granted<CanView> = me.auth.may(named).await?;
        let space = spaces::get(&me.auth, by.clone()).await?;
        let roles = roles::of_tenant(&me.auth, &by).await?.into();
        let space_ref = SpaceRef::of(space.level, space.id);
        Ok(InSpace { me, by, space, space_ref, roles, home })
    }

    pub async fn in_tenant(&self) -> Result<TenantAccess> {
        self.auth.in_tenant_of(&self.space_ref).await
    }

    pub fn may<N: Requirement>(&self) -> Result<Granted<N>> {
        self.by.clone().require_also()
    }

    pub fn holds(&self, permission: Builtin) -> bool {
        self.by.holds(permission)
    }

    pub fn href(&self, page: impl Display) -> String {
        format!("{}/{page}", self.home)
    }

    /// Redirects to one of the space's pages, with a flash message.
    pub fn redirect_with_flash(&self, page: impl Display, notice: impl Into<String>) -> Redirect {
        Redirect::to(self.href(page)).with_flash(notice)
    }

    /// The model's label for this space's level.
    pub fn noun(&self) -> String {
        format::noun(self.model(), self.space.level)
    }

    pub fn name(&self) -> Markup {
        html! { bdi { (&*self.space.name) } }
    }

    pub fn rules(&self) -> Result<&LevelRules> {
        members::rules(self.model(), self.space.level)
    }

    pub async fn allowed_changes(&self) -> Result<AllowedChanges<'_>> {
        AllowedChanges::of(&self.auth, &self.by, &self.roles).await
    }

    pub fn role_named(&self, name: &str) -> Option<&Role> {
        self.roles.named(self.space.level, name).map(Arc::as_ref)
    }

    /// The user's highest role in the space. A platform administrator may have none.
    pub fn own_role(&self) -> Result<Option<Arc<Role>>> {
        Ok(self
            .self_access()?
            .grants(self.model(), self.by.space(), self.auth.now())
            .highest()
            .map(|held| held.role.clone()))
    }

    pub fn has_projects(&self) -> bool {
        self.space.level == Level::Org && self.model().level(Level::Project).is_some()
    }

    /// An organization has groups, and a project in an organization can give those groups roles.
    pub fn has_groups(&self) -> bool {
        self.space.level == Level::Org
            || (self.space.org_id.is_some() && self.rules().is_ok_and(|rules| rules.direct_members))
    }

    pub fn is_owner(&self) -> Result<bool> {
        Ok(self.self_access()?.role_in(self.space.id).map(|role| role.id)
            == Some(self.rules()?.top_role()))
    }

    pub async fn has_approvals(&self) -> bool {
        let Ok(by) = self.in_tenant().await else { return false };
        approvals::has_access(&self.auth, &by).await
            || self.waiting_in_projects(1).await.is_ok_and(|waiting| !waiting.is_empty())
    }

    /// The approvals in this organization's projects that the user may decide.
    pub async fn waiting_in_projects(&self, most: u16) -> Result<Vec<Approval>> {
        match self.has_projects() {
            true => approvals::waiting_in_projects(&self.auth, &self.by, most).await,
            false => Ok(Vec::new()),
        }
    }

    /// Looks up users' names, whether or not the caller may list the members. This is for pages
    /// that are about those users.
    pub async fn names(&self, users: Vec<Option<UserId>>) -> Result<Names> {
        Names::of(&self.auth, &self.by, users).await
    }

    /// Looks up the names of those who created something. A caller who may not list the members
    /// sees only their own name.
    pub async fn authors(&self, users: Vec<Option<UserId>>) -> Result<Names> {
        if self.holds(Builtin::MembersRead) {
            self.names(users).await
        } else {
            Ok(Names::only(&self.user))
        }
    }

    /// The first page of members, for a field's suggestions. Empty if the caller may not list them.
    pub async fn some_members(&self) -> Result<Vec<Member>> {
        let Ok(by) = self.may() else { return Ok(Vec::new()) };
        let paging = Paging { limit: 200, cursor: None };
        Ok(members::list(&self.auth, by, MemberFilter { q: None, role: None }, &paging).await?.data)
    }

    async fn navigation(&self) -> Vec<Section> {
        use Builtin::*;
        let (model, has_members) =
            (self.model(), self.rules().is_ok_and(|rules| rules.direct_members));
        let any =
            |permissions: &[Builtin]| permissions.iter().any(|permission| self.holds(*permission));
        let item = |is_shown: bool, icon, label: &str, page| {
            is_shown.then(|| NavItem::new(icon, label, self.href(page)))
        };
        let section = |heading, items: Vec<Option<NavItem>>| {
            Section(heading, items.into_iter().flatten().collect())
        };
        let projects = format::capital(&format::plural(&format::noun(model, Level::Project)));
        let has_approvals = self.has_approvals().await;
        vec![
            section(
                "",
                vec![
                    Some(NavItem::new(Icon::Home, "Overview", &self.home)),
                    item(self.has_projects(), Icon::Box, &projects, "projects"),
                    item(model.has_resources(), Icon::Share, "Sharing", "resources"),
                    item(has_approvals, Icon::Inbox, "Approvals", "approvals"),
                ],
            ),
            section(
                "People",
                vec![
                    item(any(&[MembersRead]), Icon::People, "Members", "members"),
                    item(
                        has_members && any(&[MembersInvite]),
                        Icon::Mail,
                        "Invitations",
                        "invitations",
                    ),
                    item(
                        self.has_groups() && any(&[MembersRead, GroupsManage]),
                        Icon::Group,
                        "Groups",
                        "groups",
                    ),
                    item(true, Icon::Shield, "Roles", "roles"),
                    item(
                        !model.risk_tiers.is_empty() && any(&[DelegationsManage]),
                        Icon::Relay,
                        "Delegations",
                        "delegations",
                    ),
                ],
            ),
            section(
                "Developers",
                vec![
                    item(any(&[KeysRead]), Icon::Key, "API keys", "keys"),
                    item(any(&[SecretsUse, SecretsManage]), Icon::Lock, "Secrets", "secrets"),
                    item(any(&[PoliciesRead]), Icon::Page, "Policies", "policies"),
                    item(any(&[WebhooksManage]), Icon::Send, "Webhooks", "webhooks"),
                ],
            ),
            section(
                "Manage",
                vec![
                    item(
                        any(&[BillingRead, BillingManage, QuotasManage]),
                        Icon::Chart,
                        super::plan::title(self),
                        "plan",
                    ),
                    item(
                        self.space.org_id.is_none() && any(&[SsoManage]),
                        Icon::Door,
                        "Single sign-on",
                        "sso",
                    ),
                    item(any(&[AuditRead]), Icon::List, "Audit log", "audit"),
                    item(
                        self.space.org_id.is_none() && any(&[SiemManage]),
                        Icon::Pulse,
                        "Log streams",
                        "log-streams",
                    ),
                    item(true, Icon::Sliders, "Settings", "settings"),
                ],
            ),
        ]
    }

    fn banners(&self) -> Result<Markup> {
        let (space, noun, tenant) = (self.by.space(), self.noun(), self.by.space().tenant_facts());
        let is_tenants = tenant.status == Status::Suspended;
        let suspended =
            if is_tenants { format::noun(self.model(), tenant.level) } else { self.noun() };
        Ok(html! {
            @if self.own_role()?.is_none() {
                (banner(Tone::Plain, html! {
                    "You are here as a platform administrator, and the audit log marks what you change. "
                    a href={ "/admin/tenants/" (space.tenant()) } { "Back office" }
                }))
            }
            @if self.by.require_accepted_session().is_err_and(|error| error.code == Code::TenantRequiresTotp) {
                (banner(Tone::Warning, html! {
                    "This " (noun) " requires two-step sign-in. " a href="/app/account/security" { "Set it up" } " to go on."
                }))
            }
            @if space.is_suspended() {
                (banner(Tone::Warning, html! {
                    "This " (suspended) " is suspended: its API keys don't work, and its members can do nothing in " (self.product()) ". "
                    "No member can lift that. Contact " (self.product()) "'s support"
                    @if self.holds(Builtin::BillingRead) { ", or " a href=(self.href("plan")) { "see billing" } } "."
                }))
            } @else if let Some(budget) = space.budget(self.now()).filter(|budget| budget.remaining == 0) {
                (banner(Tone::Warning, html! {
                    "This month's budget is spent, so requests with API keys here are refused until " (format::moment(budget.resets_at)) ". "
                    @if self.holds(Builtin::BillingRead) || self.holds(Builtin::BillingManage) { a href=(self.href("plan")) { "See the budget" } }
                    @else { "Whoever manages billing can raise it." }
                }))
            }
        })
    }
}

/// A field for a member's email.
pub fn member_field<'a>(label: &str, suggested: impl IntoIterator<Item = &'a Member>) -> Field {
    let choices = suggested.into_iter().map(|member| Choice::new(&*member.email, member.name()));
    Field::text("user", label).placeholder("Their email").suggesting(choices)
}

/// Attaches a "not found" error to the field `user`, since operations report it without a field.
pub fn as_user_field_error(error: Error) -> Error {
    if error.code == Code::NotFound {
        Error::new(error.code, message!("not-a-member")).about("user")
    } else {
        error
    }
}
