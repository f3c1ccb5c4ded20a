//! Where an app sends its users to sign out.

use orgward_server::features::oidc::sign_out;

use super::sign_in::end_present;
use crate::components::prelude::*;

/// Asks the user to confirm, unless the request has an ID token for this browser's session. Without
/// that token, any site could have sent the user here.
pub async fn ask(browser: Browser) -> Result<View> {
    let request = sign_out::Request::read(browser.app(), &browser.query.encoded()).await?;
    let present =
        browser.user_auth.as_ref().and_then(|auth| Some(auth.self_access().ok()?.session()?.id));
    if present.is_some() && present != request.proven().map(|(_, session)| session) {
        let form =
            Form::new("Sign out").to(format!("/oauth/logout/confirm?{}", browser.query.encoded()));
        let settings = &browser.app().settings;
        let intro = format!(
            "You will be signed out of {} in this browser, and out of every app that you signed in to from it.",
            settings.app_name
        );
        let back =
            request.then.as_ref().or(settings.brand.app_url.as_ref()).map_or("/app", |url| url);
        return Ok(Panel::new("Sign out?", intro).form(form).link("Stay signed in", back).into());
    }
    leave(&browser, request).await
}

pub async fn confirm(browser: Browser) -> Result<View> {
    let request = sign_out::Request::read(browser.app(), &browser.query.encoded()).await?;
    end_present(&browser).await?;
    leave(&browser, request).await
}

async fn leave(browser: &Browser, request: sign_out::Request) -> Result<View> {
    request.end_session(&browser.anonymous).await?;
    Ok(request
        .then
        .map_or_else(|| Redirect::to("/login").signed_out().into(), |address| View::away(&address)))
}
