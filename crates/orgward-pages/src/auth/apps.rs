//! Where an app sends its users to sign in and choose a tenant.

use orgward_core::model::Level;
use orgward_server::access::requirement::CanView;
use orgward_server::access::{Granted, SpaceRef};
use orgward_server::features::oidc::{Reply, authorization, clients};
use orgward_server::features::spaces::{self, Space};
use orgward_server::features::sso::flow::Freshness;
use orgward_server::fields::Status;
use orgward_server::paging::List;

use crate::components::prelude::*;

/// A longer request is shortened, since its address travels in a cookie through single sign-on.
const MAX_ADDRESS_BYTES: usize = 1200;

/// Redirects a POST to the same request as a GET. The browser omits our cookies from a cross-site
/// POST, but sends them with the GET.
pub async fn as_link(browser: Browser) -> Result<Redirect> {
    Ok(Redirect::to(browser.address_with(&browser.form)))
}

pub async fn authorize(browser: Browser) -> Result<View> {
    let (app, query) = (browser.app(), &browser.query);
    let aside = browser.cookie(Cookie::AppRequest);
    let request = authorization::Request::read(app, &query.encoded(), aside.as_deref()).await?;
    let refuse =
        |error, description: &str| Ok(to_app(&request, request.refuse(app, error, description)));
    if let Some((error, description)) = request.fault() {
        return refuse(error, description);
    }
    let is_silent = request.prompts("none");
    if browser.address().len() > MAX_ADDRESS_BYTES && !is_silent && !request.is_shortened() {
        let (short, aside) = request.shortened(app);
        let short = Values::parse(short.as_bytes())
            .with("tenant", query.get("tenant"))
            .with("provider", query.get("provider"))
            .with("login_hint", query.get("login_hint"));
        let onward = View::from(Redirect::to(browser.address_with(&short)));
        return Ok(onward.with_cookie(Cookie::AppRequest, aside));
    }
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
                _ => return chooser(&me, &request, &tenants).map(View::from),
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
        Ok(reply) => Ok(to_app(&request, reply)),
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

fn to_app(request: &authorization::Request, reply: Reply) -> View {
    let view = match reply {
        Reply::Redirect(url) => View::away(&url),
        Reply::Post { uri, fields } => {
            let intro = html! { "Going back to " bdi { (&*request.client.name) } "." };
            let form = html! {
                form.stack method="post" action=(uri) data-submits-itself {
                    @for (name, value) in fields { input type="hidden" name=(name) value=(value); }
                    div.buttons { button.button.primary { "Continue" } }
                }
            };
            Panel::new("Signing in", intro).body(form).link("Go to the start page", "/app").into()
        }
    };
    if request.is_shortened() { view.with_cookie(Cookie::AppRequest, String::new()) } else { view }
}

/// The parameters of the app's request that a sign-in will return to. Empty if it leads elsewhere.
fn request_in(next: &str) -> Values {
    Values::parse(next.strip_prefix("/oauth/authorize?").unwrap_or_default().as_bytes())
}

/// Names the app that a sign-in is for, if it is for one.
pub async fn destination(browser: &Browser, next: &str) -> Result<Markup> {
    let name = match request_in(next).non_blank("client_id") {
        Some(id) => clients::name_of(browser.app(), id).await?,
        None => None,
    };
    Ok(html! { @if let Some(name) = name { "To go on to " bdi { (&*name) } "." } })
}

/// What the app has demanded of the sign-in that leads to `next`, as [`to_sign_in`] noted it.
pub fn freshness_for(next: &str) -> Freshness {
    let request = request_in(next);
    Freshness {
        must_sign_in_again: request.get("asked_login") == "1",
        max_age: request.get("asked_max_age").parse().ok(),
    }
}

/// Redirects to the sign-in page. The return URL renames the parameters that demanded a new sign-in,
/// which would otherwise demand another. The ID token's `auth_time` shows the app that the user did
/// sign in again.
fn to_sign_in(browser: &Browser, request: &authorization::Request) -> Redirect {
    let prompt = if request.prompts("select_account") { "select_account" } else { "" };
    let back = (browser.query.with("prompt", prompt).with("max_age", "").with("login_hint", ""))
        .with("asked_login", if request.prompts("login") { "1" } else { "" })
        .with("asked_max_age", browser.query.get("max_age"));
    let back = browser.address_with(&back);
    if let Some(provider) = browser.query.non_blank("provider") {
        return Redirect::to(with_next(
            &format!("/login/social/{}", format::segment(provider)),
            &back,
        ));
    }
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

fn chooser(
    me: &SignedIn,
    request: &authorization::Request,
    tenants: &List<Space>,
) -> Result<Panel> {
    let intro = html! { "To go on to " bdi { (&*request.client.name) } " as " strong { (&*me.user.email) } "." };
    let self_access = me.self_access()?;
    let choice = |tenant: &Space| {
        let is_namesake = |other: &&Space| other.name.to_lowercase() == tenant.name.to_lowercase();
        // A namesake may be on another page.
        let needs_id = tenants.data.iter().filter(is_namesake).count() > 1
            || tenants.next_cursor.is_some()
            || me.query.has("cursor");
        let is_open = tenant.status == Status::Active;
        let detail = html! {
            @if let Some(role) = self_access.role_in(tenant.id) { (format::humanize(&role.name)) }
            @if needs_id { " · Created " (format::date(tenant.created_at)) " · ID " bdi { (tenant.external_id) } }
            @if !is_open { " " (badge(Tone::Warning, "Suspended")) " Contact " (me.app().settings.app_name) "'s support." }
        };
        let query = me.query.with("cursor", "").with("tenant", &tenant.id.to_string());
        identity(&tenant.name, detail, is_open.then(|| me.address_with(&query)))
    };
    let panel =
        Panel::new(format!("Choose your {}", format::tenant_noun(me.model())), intro).body(html! {
            div.stack { @for tenant in &tenants.data { (choice(tenant)) } }
            (pager(me, tenants))
        });
    Ok(panel.link("Use another account", me.address_with(&me.query.with("prompt", "login"))))
}
