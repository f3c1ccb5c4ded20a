//! A member of a tenant on a page of one of its spaces, in which they may have no role. A share, or
//! a request for access, opens such pages.

use std::fmt::Display;
use std::ops::Deref;

use orgward_core::model::Level;
use orgward_server::access::{ResourceAccess, SpaceRef, TenantAccess};

use super::InSpace;
use crate::components::prelude::*;

#[derive(Clone)]
pub struct InTenant {
    /// Whose navigation is shown: the space's if the user has a role there, and else the tenant's.
    pub frame: InSpace,
    pub by: TenantAccess,
    pub space_ref: SpaceRef,
}

impl Deref for InTenant {
    type Target = SignedIn;

    fn deref(&self) -> &SignedIn {
        &self.frame
    }
}

impl Area for InTenant {
    async fn enter(browser: Browser) -> Result<InTenant> {
        let me = SignedIn::new(browser).await?;
        let by = me.auth.in_tenant_of(&InSpace::named_by(&me)).await?;
        let space = by.space();
        let frame = match by.in_space() {
            Ok(_) => InSpace::at_path(me).await?,
            Err(_) => {
                let org = SpaceRef::of(Level::Org, space.tenant());
                InSpace::new(me, &org, home_of(Level::Org, space.tenant())).await?
            }
        };
        Ok(InTenant { frame, space_ref: SpaceRef::of(space.level, space.id), by })
    }

    async fn layout(&self) -> Result<Option<Layout>> {
        self.frame.layout().await
    }
}

impl InTenant {
    pub fn has_role(&self) -> bool {
        self.by.in_space().is_ok()
    }

    /// A page of the space itself.
    pub fn href(&self, page: impl Display) -> String {
        match self.has_role() {
            true => self.frame.href(page),
            false => format!("{}/{page}", home_of(self.by.space().level, self.by.space().id)),
        }
    }

    pub fn resources(&self) -> Result<ResourceAccess> {
        if !self.model().has_resources() {
            return Err(Error::not_found("page"));
        }
        self.by.clone().for_resources()
    }
}
