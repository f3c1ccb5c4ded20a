//! The signed-in user's account pages.

mod identities;
pub(super) mod join_offer;
mod passkeys;
mod profile;
pub(super) mod security;
mod teams;
mod totp;

use orgward_server::http::Routes;

use super::components::prelude::*;

const PROFILE: &str = "/app/account";
const SECURITY: &str = "/app/account/security";
const TEAMS: &str = "/app/account/teams";

pub fn routes(routes: Routes) -> Routes {
    routes
        .page("/app", teams::land)
        .page(PROFILE, profile::show)
        .action("/app/account/name", profile::name_form, profile::rename)
        .action("/app/account/email", profile::email_form, profile::change_email)
        .button("/app/account/verify", profile::send_verification)
        .action("/app/account/delete", profile::delete_form, profile::delete)
        .page(SECURITY, security::show)
        .action(
            "/app/account/security/password",
            security::password_form,
            security::change_password,
        )
        .action(
            "/app/account/security/password/remove",
            security::remove_password_form,
            security::remove_password,
        )
        .action("/app/account/security/passkeys/new", passkeys::new_form, passkeys::add)
        .action("/app/account/security/passkeys/{item}/name", passkeys::name_form, passkeys::rename)
        .action(
            "/app/account/security/passkeys/{item}/remove",
            passkeys::remove_form,
            passkeys::remove,
        )
        .action("/app/account/security/identities/new", identities::new_form, identities::link)
        .action(
            "/app/account/security/identities/{item}/unlink",
            identities::unlink_form,
            identities::unlink,
        )
        .action("/app/account/security/sign-ins/end", security::end_all_form, security::end_all)
        .action("/app/account/security/sign-ins/{item}/end", security::end_form, security::end)
        .action("/app/account/security/totp", totp::begin_form, totp::begin)
        .button("/app/account/security/totp/confirm", totp::confirm)
        .action("/app/account/security/totp/codes", totp::codes_form, totp::renew_codes)
        .action("/app/account/security/totp/off", totp::off_form, totp::turn_off)
        .page(TEAMS, teams::show)
        .action("/app/account/teams/new", teams::new_form, teams::create)
        .action("/app/account/teams/invitations/{item}/accept", teams::accept_form, teams::accept)
        .action(
            "/app/account/teams/invitations/{item}/decline",
            teams::decline_form,
            teams::decline,
        )
        .action("/app/account/teams/offers/{item}/join", join_offer::form, join_offer::join)
}

impl Area for SignedIn {
    async fn enter(browser: Browser) -> Result<SignedIn> {
        SignedIn::new(browser).await
    }

    async fn layout(&self) -> Result<Option<Layout>> {
        let items = vec![
            NavItem::new(Icon::Person, "Profile", PROFILE),
            NavItem::new(Icon::Shield, "Security", SECURITY),
            NavItem::new(Icon::People, teams::title(self), TEAMS),
        ];
        Ok(Some(Layout {
            nav: vec![Section("", items)],
            banners: sso_banner(self)?,
            ..self.top_bar("Your account", None).await?
        }))
    }
}

fn sso_banner(me: &SignedIn) -> Result<Markup> {
    Ok(html! {
        @if let Some(sso) = me.self_access()?.sso() {
            (banner(Tone::Plain, html! {
                "You signed in through an identity provider, so you can't change your address, password or two-step sign-in now."
                @if !sso.confirmed { " To open your other teams this way, " a href="/sso/confirm" { "confirm the link" } "." }
            }))
        }
    })
}
