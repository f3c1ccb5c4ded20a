//! Where an app sends its users to sign in, choose a tenant, and sign out.

use orgward_core::model::Level;
use orgward_server::access::requirement::CanView;
use orgward_server::access::{Granted, SpaceRef};
use orgward_server::features::oidc::{authorization, sign_out};
use orgward_server::features::spaces::{self, Space};
use orgward_server::paging::List;

use super::sign_in::end_present;
use crate::components::prelude::*;

/// Redirects a POST to the same request as a GET. The browser omits our cookies from a cross-site
/// POST, but sends them with the GET.
pub async fn as_link(browser: Browser) -> Result<Redirect> {
    Ok(Redirect::to(browser.address_with(&browser.form)))
}

pub async fn authorize(browser: Browser) -> Result<View> {
    let (app, query) = (browser.app(), &browser.query);
    let request = authorization::Request::read(app, &query.encoded()).await?;
    let refuse =
        |error, description: &str| Ok(View::away(&request.refuse(app, error, description)));
    if let Some((error, description)) = request.fault() {
        return refuse(error, description);
    }
    let is_silent = request.prompts("none");
    let is_current = browser
        .user_auth
        .as_ref()
        .and_then(|auth| auth.self_access().ok())
        .is_some_and(|me| !request.requires_reauthentication(&me, browser.now()));
    if !is_current {
        return if is_silent {
            refuse("login_required", "The user must sign in.")
        } else {
            Ok(to_sign_in(&browser, &request).into())
        };
    }

    let me = SignedIn::new(browser.clone()).await?;
    if request.hints_other_user(app, &me.self_access()?) {
        return refuse("login_required", "Another user than that of id_token_hint is signed in.");
    }
    let is_asked = request.prompts("select_account");
    let named = match query.non_blank("tenant") {
        Some(name) => Some(name.to_owned()),
        None if request.client.choose_tenant || is_asked => {
            let tenants = spaces::tenants_of(&me.auth, me.self_access()?, &query.paging()).await?;
            match &tenants.data[..] {
                [] => None,
                [only] if !is_asked && !query.has("cursor") => Some(only.id.to_string()),
                _ if is_silent => {
                    return refuse(
                        "account_selection_required",
                        "The user has several tenants. Name one.",
                    );
                }
                _ => return Ok(chooser(&me, &request, &tenants).into()),
            }
        }
        None => None,
    };
    let granted = async {
        let tenant = match named {
            Some(name) => Some(own_tenant(&me, &name).await?),
            None => None,
        };
        request.grant(app, &me.self_access()?, tenant.as_ref()).await
    };
    match granted.await {
        Ok(address) => Ok(View::away(&address)),
        Err(error) if error.code == Code::NotFound => {
            refuse("access_denied", "The user is not a member of that tenant.")
        }
        Err(error) if error.is_refusal() && is_silent => {
            refuse("interaction_required", &error.detail().to_string())
        }
        Err(error) if error.code == Code::TenantRequiresTotp => Ok(Panel::dead_end(error)
            .link("Set up two-step sign-in", "/app/account/security")
            .link("Try again", browser.address())
            .into()),
        Err(error) => Err(error),
    }
}

/// Redirects to the sign-in page. The return URL omits the parameters that demanded a new sign-in,
/// which would otherwise demand another. The ID token's `auth_time` shows the app that the user did
/// sign in again.
fn to_sign_in(browser: &Browser, request: &authorization::Request) -> Redirect {
    let prompt = if request.prompts("select_account") { "select_account" } else { "" };
    let back = browser.address_with(&browser.query.with("prompt", prompt).with("max_age", ""));
    let page =
        if request.prompts("create") && browser.model().signup.open { "/signup" } else { "/login" };
    Redirect::to(format!(
        "{page}?{}",
        Values::default()
            .with("next", &back)
            .with("email", browser.query.get("login_hint"))
            .encoded()
    ))
}

async fn own_tenant(me: &SignedIn, name: &str) -> Result<Granted<CanView>> {
    for level in Level::ALL {
        match me.auth.may::<CanView>(&SpaceRef { level, name: name.to_owned() }).await {
            Ok(by)
                if by.space().is_tenant() && me.self_access()?.role_in(by.space().id).is_some() =>
            {
                return Ok(by);
            }
            Err(error) if error.code != Code::NotFound => return Err(error),
            _ => {}
        }
    }
    Err(Error::not_found("tenant"))
}

fn chooser(me: &SignedIn, request: &authorization::Request, tenants: &List<Space>) -> Panel {
    let intro = html! { "To go on to " bdi { (&*request.client.name) } " as " strong { (&*me.user.email) } "." };
    let href = |tenant: &Space| {
        me.address_with(&me.query.with("cursor", "").with("tenant", &tenant.id.to_string()))
    };
    let panel = Panel::new(format!("Choose your {}", format::tenant_noun(me.model())), intro).body(html! {
        div.stack { @for tenant in &tenants.data { (identity(&tenant.name, "", Some(href(tenant)))) } }
        (pager(me, tenants))
    });
    panel.link("Use another account", me.address_with(&me.query.with("prompt", "login")))
}

/// Asks the user to confirm, unless the request has an ID token for this browser's session. Without
/// that token, any site could have sent the user here.
pub async fn sign_out(browser: Browser) -> Result<View> {
    let request = sign_out::Request::read(browser.app(), &browser.query.encoded()).await?;
    let present =
        browser.user_auth.as_ref().and_then(|auth| Some(auth.self_access().ok()?.session()?.id));
    if present.is_some() && present != request.proven().map(|(_, session)| session) {
        let form =
            Form::new("Sign out").to(format!("/oauth/logout/confirm?{}", browser.query.encoded()));
        return Ok(Panel::new(
            "Sign out?",
            format!(
                "You will be signed out of {} in this browser.",
                browser.app().settings.app_name
            ),
        )
        .form(form)
        .into());
    }
    leave(&browser, request).await
}

pub async fn confirm_sign_out(browser: Browser) -> Result<View> {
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
