//! The authentication pages: sign-in, sign-up, and the pages that mailed links lead to.

mod app_sign_out;
mod apps;
mod email_code;
mod invitation;
mod invite_link;
mod invited;
mod links;
mod sign_in;
mod sign_up;
mod social;
mod sso;
mod ways;

use orgward_server::features::sessions::{self, Tokens};
use orgward_server::features::social::admission::PROOF_PAGE;
use orgward_server::http::Routes;

pub use self::invitation::{DECLINING, with_acceptance, with_joining};
pub use self::invited::advice as invitation_advice;
use super::components::prelude::*;

pub fn routes(routes: Routes) -> Routes {
    routes
        .page("/", async |_: Browser| Ok(Redirect::to("/app")))
        .action("/login", sign_in::form, sign_in::submit)
        .action("/login/code", email_code::form, email_code::submit)
        .action("/login/link", email_code::link_form, email_code::follow_link)
        .page("/login/claimed", ways::claimed)
        .button("/login/passkey", sign_in::with_passkey)
        .page("/login/social/{provider}", social::start)
        .page("/login/social/{provider}/callback", social::callback)
        .action(PROOF_PAGE, social::proof_form, social::prove)
        .page("/sso/{tenant}/login", sso::start)
        .page("/sso/{tenant}/metadata", sso::metadata)
        .button("/sso/{tenant}/acs", sso::consume)
        .page("/sso/{tenant}/finish", sso::finish)
        .page("/sso/{tenant}/callback", sso::callback)
        .action("/sso/confirm", sso::confirm_form, sso::confirm)
        .button("/sso/confirm/mail", sso::mail_link)
        .action("/sso/replace", sso::replace_form, sso::replace)
        .page_or_post("/oauth/authorize", apps::authorize, apps::as_link)
        .page_or_post("/oauth/logout", app_sign_out::ask, apps::as_link)
        .button("/oauth/logout/confirm", app_sign_out::confirm)
        .button("/logout", sign_in::sign_out)
        .action("/signup", sign_up::form, sign_up::submit)
        .action(invited::PATH, invited::form, invited::create_tenant)
        .action("/setup", sign_up::setup_form, sign_up::set_up)
        .action("/forgot-password", links::forgot_form, links::forgot)
        .action("/reset-password", links::reset_form, links::reset)
        .action("/verify-email", links::verify_form, links::verify)
        .action("/invitations/{token}", invitation::form, invitation::accept)
        .action("/invitations/{token}/decline", invitation::decline_form, invitation::decline)
        .action("/invitations/link/{token}", invite_link::form, invite_link::join)
}

/// Sets the cookie of a new session, ends the session that it replaces, and redirects to `next`.
async fn enter(browser: &Browser, tokens: Tokens, next: &str) -> Result<Redirect> {
    if let Some(auth) = &browser.user_auth {
        // Ignore a failure: this very sign-in may already have ended the old session.
        _ = sessions::replace_session(auth, &tokens).await;
    }
    // Never redirect to another sign-in, which could replace the new session without asking.
    let is_sign_in = next.split(['?', '#']).next().is_some_and(|path| path.ends_with("/login"));
    Ok(Redirect::to(if is_sign_in { "/app" } else { next })
        .signed_in(tokens.into_cookie(browser.app())?))
}
