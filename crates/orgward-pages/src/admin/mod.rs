//! The back office, for platform administrators.

mod apps;
mod credentials;
mod providers;
mod system;
mod tenants;
mod users;

use std::ops::Deref;

use orgward_server::access::{Privileged, SpaceRef};
use orgward_server::fields::Status;
use orgward_server::http::Routes;
use orgward_server::message;

use super::components::prelude::*;
use super::{audit, webhooks};

pub fn routes(routes: Routes) -> Routes {
    webhooks::routes::<Admin>(audit::routes::<Admin>(routes, "/admin"), "/admin")
        .page("/admin", async |_: Admin| Ok(Redirect::to("/admin/users")))
        .page("/admin/users", users::show)
        .action("/admin/users/new", users::new_form, users::create)
        .page("/admin/users/{item}", users::show_one)
        .action("/admin/users/{item}/status", users::status_form, users::set_status)
        .action("/admin/users/{item}/role", users::role_form, users::set_role)
        .action("/admin/users/{item}/reset-link", users::reset_form, users::issue_reset_link)
        .action("/admin/users/{item}/totp-off", users::totp_form, users::turn_off_totp)
        .action("/admin/users/{item}/delete", users::delete_form, users::delete)
        .action(
            "/admin/users/{item}/passkeys/{credential}/remove",
            credentials::remove_form,
            credentials::remove::<true>,
        )
        .action(
            "/admin/users/{item}/identities/{credential}/remove",
            credentials::remove_form,
            credentials::remove::<false>,
        )
        .page("/admin/sign-in-providers", providers::show)
        .action("/admin/sign-in-providers/new", providers::new_form, providers::create)
        .action("/admin/sign-in-providers/{item}/edit", providers::edit_form, providers::edit)
        .action("/admin/sign-in-providers/{item}/delete", providers::delete_form, providers::delete)
        .page("/admin/tenants", tenants::show)
        .page("/admin/tenants/{item}", tenants::show_one)
        .action("/admin/tenants/{item}/plan", tenants::plan_form, tenants::set_plan)
        .button("/admin/tenants/{item}/plan-request/decline", tenants::decline)
        .action("/admin/tenants/{item}/status", tenants::status_form, tenants::set_status)
        .action("/admin/tenants/{item}/credits", tenants::credits_form, tenants::add_credits)
        .page("/admin/system-keys", system::show_keys)
        .action("/admin/system-keys/new", system::key_form, system::create_key)
        .action("/admin/system-keys/{item}/revoke", system::revoke_form, system::revoke_key)
        .page("/admin/apps", apps::show)
        .action("/admin/apps/new", apps::new_form, apps::create)
        .action("/admin/apps/{item}/edit", apps::edit_form, apps::edit)
        .action("/admin/apps/{item}/rotate", apps::rotate_form, apps::rotate)
        .action("/admin/apps/{item}/delete", apps::delete_form, apps::delete)
        .page("/admin/settings", system::show_settings)
}

#[derive(Clone)]
pub struct Admin(SignedIn);

impl Deref for Admin {
    type Target = SignedIn;

    fn deref(&self) -> &SignedIn {
        &self.0
    }
}

impl Admin {
    fn proof(&self) -> Result<Privileged> {
        self.auth.privileged()
    }
}

impl Home for Admin {
    fn space_ref(&self) -> Option<&SpaceRef> {
        None
    }

    fn address_of(&self, page: &str) -> String {
        format!("/admin/{page}")
    }
}

impl Area for Admin {
    async fn enter(browser: Browser) -> Result<Admin> {
        let me = SignedIn::new(browser).await?;
        let lacks_totp = me.user.system_role == orgward_server::fields::SystemRole::Admin
            && me.app().settings.require_admin_totp;
        match me.is_admin() {
            true => Ok(Admin(me)),
            false if lacks_totp => Err(Error::forbidden(message!("page-admins-need-totp"))),
            false => Err(Error::forbidden(message!("page-admins-only"))),
        }
    }

    async fn layout(&self) -> Result<Option<Layout>> {
        let nav = vec![
            Section(
                "Customers",
                vec![
                    NavItem::new(Icon::People, "Users", "/admin/users"),
                    NavItem::new(Icon::Box, tenants::title(self), "/admin/tenants"),
                ],
            ),
            Section(
                "System",
                vec![
                    NavItem::new(Icon::Key, "System keys", "/admin/system-keys"),
                    NavItem::new(Icon::Door, "Apps", "/admin/apps"),
                    NavItem::new(Icon::Person, "Sign-in providers", "/admin/sign-in-providers"),
                    NavItem::new(Icon::Send, "Webhooks", "/admin/webhooks"),
                    NavItem::new(Icon::List, "Audit log", "/admin/audit"),
                    NavItem::new(Icon::Sliders, "Settings", "/admin/settings"),
                    NavItem::new(Icon::Book, "API reference", "/docs"),
                ],
            ),
        ];
        Ok(Some(Layout { nav, ..self.top_bar("Back office", None).await? }))
    }
}

fn status_badge(status: Status) -> Markup {
    match status {
        Status::Active => badge(Tone::Good, "Active"),
        Status::Suspended => badge(Tone::Bad, "Suspended"),
    }
}

fn status_notice(name: &str, status: Status) -> String {
    match status {
        Status::Active => format!("{name} is active."),
        Status::Suspended => format!("{name} is suspended."),
    }
}
