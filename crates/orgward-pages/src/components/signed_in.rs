//! A request from a signed-in user, and the top bar that they see.

use std::ops::Deref;

use maud::{Markup, html};
use orgward_core::ids::SpaceId;
use orgward_core::model::Level;
use orgward_server::access::{AuthContext, Precondition, SelfAccess, SpaceRef};
use orgward_server::error::{Code, Error, Result};
use orgward_server::features::accounts::password_check::{self, Confirmation};
use orgward_server::features::spaces::{self, Space};
use orgward_server::features::users::{self, User};
use orgward_server::message;
use orgward_server::paging::Paging;

use super::format::{capital, noun, plural, tenant_noun};
use super::{Browser, Field, Icon, Layout, avatar, edit, titled};
use crate::account::join_offer;

/// How many spaces of each level the switcher lists. A link leads to the rest.
const SPACES_IN_SWITCHER: u16 = 12;

#[derive(Clone)]
pub struct SignedIn {
    browser: Browser,
    pub auth: AuthContext,
    pub user: User,
}

impl Deref for SignedIn {
    type Target = Browser;

    fn deref(&self) -> &Browser {
        &self.browser
    }
}

/// A space or the back office, for the pages that exist in both, such as the audit log.
pub trait Home: super::Area + Deref<Target = SignedIn> {
    /// `None` for the installation as a whole.
    fn space_ref(&self) -> Option<&SpaceRef>;

    fn address_of(&self, page: &str) -> String;
}

/// The path of a space's overview page, which its other pages are under.
pub fn home_of(level: Level, id: SpaceId) -> String {
    format!("/app/{level}s/{id}")
}

impl Browser {
    /// Counts the request against the caller's rate, and makes its edits conditional on what its form showed.
    pub async fn admit_caller(&self, auth: AuthContext) -> Result<AuthContext> {
        if let Some(rate) = Some(auth.count_request().await)
            .filter(|admission| admission.stop.is_some())
            .and_then(|admission| admission.rate)
        {
            return Err(Error::rate_limited(
                message!("too-many-requests"),
                orgward_core::time::Duration::from_seconds(rate.reset),
            ));
        }

        Ok(match edit::precondition(&self.form) {
            Some(precondition) => auth.expecting(precondition),
            None => auth,
        })
    }
}

impl SignedIn {
    pub async fn new(browser: Browser) -> Result<SignedIn> {
        let auth = browser
            .user_auth
            .clone()
            .ok_or_else(|| Error::new(Code::Unauthorized, message!("page-sign-in")))?;
        let auth = browser.admit_caller(auth).await?;
        let user = users::get_own(&auth, auth.self_access()?).await?;
        Ok(SignedIn { browser, auth, user })
    }

    pub fn self_access(&self) -> Result<SelfAccess> {
        self.auth.self_access()
    }

    /// The caller for a form that replaces something, through an operation that could also create
    /// it.
    pub fn replacing(&self) -> AuthContext {
        self.auth.clone().expecting(Precondition::Exists)
    }

    pub fn is_admin(&self) -> bool {
        self.auth.privileged().is_ok()
    }

    /// The password field that a sensitive action needs if the user didn't sign in recently.
    pub async fn password_field(&self) -> Result<Option<Field>> {
        let field =
            Field::password("current_password", "Your password").hint("To confirm that it is you.");
        let field = match self.model().sign_in_methods.len() {
            1 => field,
            _ => field.with_link("Confirm another way", self.sign_in_again(&self.address())),
        };
        Ok(password_check::needs_password(&self.auth).await?.then_some(field))
    }

    /// What the user typed into [`Self::password_field`].
    pub fn confirmation(&self) -> Result<Confirmation> {
        let current_password =
            self.form.has("current_password").then(|| self.form.secret("current_password"));
        Ok(Confirmation { current_password })
    }

    /// Checks the user's password, for an operation that asks for it on a page but not in the API.
    pub async fn confirmed(&self) -> Result<()> {
        password_check::confirm(&self.auth, self.confirmation()).await.map(drop)
    }

    /// The user's first few tenants, as many as the switcher lists.
    pub async fn tenants(&self) -> Result<Vec<Space>> {
        let paging = Paging { limit: SPACES_IN_SWITCHER, cursor: None };
        Ok(spaces::tenants_of(&self.auth, self.self_access()?, &paging).await?.data)
    }

    pub fn may_create_tenant(&self, tenants: &[Space]) -> bool {
        tenants.is_empty() || !self.model().signup.one_tenant_per_user
    }

    /// The top bar. `name` is the name of the space, or of an area such as the back office.
    pub async fn top_bar(&self, name: &str, space: Option<&Space>) -> Result<Layout> {
        let switcher = self.switcher(name, space).await?;
        Ok(Layout {
            name: name.to_owned(),
            switcher,
            user_menu: self.user_menu(),
            ..Layout::default()
        })
    }

    async fn switcher(&self, name: &str, space: Option<&Space>) -> Result<Markup> {
        let (model, tenants) = (self.model(), self.tenants().await?);
        let org = match space.and_then(|space| space.org_id) {
            Some(id) => {
                let by = self.auth.may(&SpaceRef::of(Level::Org, id)).await?;
                Some(spaces::get(&self.auth, by).await?)
            }
            None => None,
        };
        let holder = org
            .as_ref()
            .or(space)
            .filter(|space| space.level == Level::Org && model.level(Level::Project).is_some());
        let mut projects = Vec::new();
        if let Some(holder) = holder {
            let (org, paging) = (
                SpaceRef::of(Level::Org, holder.id),
                Paging { limit: SPACES_IN_SWITCHER, cursor: None },
            );
            projects = spaces::list(&self.auth, Level::Project, Some(&org), &paging).await?.data;
        }
        let offer = join_offer::of(self).await?.filter(|offer| !offer.requested);
        let link = |to: &Space| {
            html! {
                @let is_here = space.is_some_and(|space| space.id == to.id);
                a href=(home_of(to.level, to.id)) aria-current=[is_here.then_some("true")] {
                    (avatar(&to.name)) bdi { (&*to.name) } @if is_here { (Icon::Check) }
                }
            }
        };
        let [tenants_label, projects_label] =
            [tenant_noun(model), noun(model, Level::Project)].map(|noun| plural(&noun));
        Ok(html! {
            @if let Some(org) = &org { a.crumb href=(home_of(org.level, org.id)) { bdi { (&*org.name) } } }
            details.menu.switcher {
                summary.button.quiet { span.unseen { "Switch from " } bdi { (name) } (Icon::Switch) }
                div.popup {
                    @if let Some(holder) = holder.filter(|_| !projects.is_empty()) {
                        p { (capital(&projects_label)) }
                        @for project in &projects { (link(project)) }
                        @if projects.len() == usize::from(SPACES_IN_SWITCHER) {
                            a href={ (home_of(holder.level, holder.id)) "/projects" } { (Icon::List) "All " (projects_label) }
                        }
                    }
                    @if !tenants.is_empty() { p { (capital(&tenants_label)) } }
                    @for tenant in &tenants { (link(tenant)) }
                    @if let Some(offer) = &offer {
                        a href=(join_offer::href(offer)) data-dialog { (Icon::Door) span { (join_offer::label(offer)) " " bdi { (&*offer.space_name) } } }
                    }
                    a href="/app/account/teams" { (Icon::List) "Your " (tenants_label) }
                    @if self.may_create_tenant(&tenants) {
                        a href="/app/account/teams/new" data-dialog { (Icon::Plus) "New " (tenant_noun(model)) }
                    }
                }
            }
        })
    }

    fn user_menu(&self) -> Markup {
        html! {
            details.menu.end.user {
                summary aria-label="Your account" { (avatar(self.user.name())) }
                div.popup {
                    (titled(self.user.name(), self.user.display_name.as_ref().map_or("", |_| &self.user.email), None))
                    a href="/app/account" { (Icon::Person) "Your account" }
                    @if self.is_admin() { a href="/admin" { (Icon::Shield) "Back office" } }
                    form method="post" action="/logout" { (self.csrf_field()) button { (Icon::Back) "Sign out" } }
                }
            }
        }
    }
}
