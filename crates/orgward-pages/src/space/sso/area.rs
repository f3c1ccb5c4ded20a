//! Who is at the pages of single sign-on: a member, or someone with a set-up link.

use std::fmt::Display;
use std::ops::Deref;

use orgward_core::membership::Change;
use orgward_core::model::Role;
use orgward_server::access::requirement::{CanView, Requirement};
use orgward_server::access::{AuthContext, Granted, SpaceRef};
use orgward_server::features::members::{self, AllowedChanges};
use orgward_server::features::{roles, spaces};
use uuid::Uuid;

use crate::components::prelude::*;
use crate::space::InSpace;

#[derive(Clone)]
pub struct SsoArea {
    browser: Browser,
    pub auth: AuthContext,
    pub by: Granted<CanView>,
    pub space_ref: SpaceRef,
    /// `None` for a set-up link.
    pub member: Option<InSpace>,
}

impl Deref for SsoArea {
    type Target = Browser;

    fn deref(&self) -> &Browser {
        &self.browser
    }
}

impl Area for SsoArea {
    async fn enter(browser: Browser) -> Result<SsoArea> {
        if !browser.params.has("token") {
            let member = InSpace::enter(browser.clone()).await?;
            let (auth, by, space_ref) =
                (member.auth.clone(), member.by.clone(), member.space_ref.clone());
            return Ok(SsoArea { browser, auth, by, space_ref, member: Some(member) });
        }
        let (auth, space_ref) =
            browser.anonymous.through_setup_link(&browser.params.secret("token")).await?;
        let auth = browser.admit_caller(auth).await?;
        Ok(SsoArea { by: auth.may(&space_ref).await?, browser, auth, space_ref, member: None })
    }

    async fn layout(&self) -> Result<Option<Layout>> {
        if let Some(member) = &self.member {
            return member.layout().await;
        }
        let name = spaces::get(&self.auth, self.by.clone()).await?.name.to_string();
        let banners = banner(
            Tone::Plain,
            html! {
                "You are setting up single sign-on for " strong { bdi { (name) } } ". Whoever sent you this link is told of each change."
            },
        );
        let nav =
            vec![Section("", vec![NavItem::new(Icon::Door, "Single sign-on", self.href("sso"))])];
        Ok(Some(Layout { name, nav, banners, ..Layout::default() }))
    }
}

impl SsoArea {
    pub fn may<N: Requirement>(&self) -> Result<Granted<N>> {
        self.by.clone().require_also()
    }

    /// `page` begins with `sso`.
    pub fn href(&self, page: impl Display) -> String {
        match &self.member {
            Some(member) => member.href(page),
            None => page.to_string().replacen(
                "sso",
                &format!("/sso/setup/{}", self.params.get("token")),
                1,
            ),
        }
    }

    pub fn redirect_with_flash(&self, page: impl Display, notice: impl Into<String>) -> Redirect {
        Redirect::to(self.href(page)).with_flash(notice)
    }

    /// Whether the caller may change something that this set-up link made, or that none did.
    pub fn may_change(&self, made_by: Option<Uuid>) -> bool {
        self.auth.setup_link().is_none_or(|link| Some(link.id) == made_by)
    }

    /// The roles below the top one that the caller may give to newcomers, highest first.
    pub async fn roles_to_give(&self) -> Result<Vec<Choice>> {
        let (model, level) = (self.model(), self.by.space().level);
        let (roles, top) = (
            roles::of_tenant(&self.auth, &self.by).await?,
            members::rules(model, level)?.top_role(),
        );
        let reach = self
            .auth
            .setup_link()
            .map(|link| model.role_named(level, &link.reach).map_or(i64::MIN, |role| role.rank));
        let given = AllowedChanges::of(&self.auth, &self.by, &roles)
            .await?
            .roles_for(|role| Change::Share { role });
        let fits = |role: &&Role| role.id != top && reach.is_none_or(|reach| role.rank <= reach);
        Ok(given.into_iter().filter(fits).map(Choice::role).collect())
    }
}
