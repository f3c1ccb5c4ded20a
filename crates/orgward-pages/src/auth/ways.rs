//! The ways in that several pages offer, and the steps that every way shares.

use orgward_core::sign_in::SignInMethod;
use orgward_server::features::accounts::sign_up::Newcomer;
use orgward_server::features::passkeys::RelyingParty;
use orgward_server::features::sessions::Tokens;
use orgward_server::features::sign_in;
use orgward_server::features::sign_in::mailbox::Visitor;
use orgward_server::features::social::providers;
use orgward_server::fields::Email;

use super::{enter, invited};
use crate::components::prelude::*;

/// A button for each provider. `next` goes along, and with it any invitation that it names.
pub async fn provider_buttons(browser: &Browser, next: &str) -> Result<Markup> {
    Ok(html! {
        @for provider in providers::offered(browser.app()).await? {
            a.button href=(with_next(&format!("/login/social/{}", provider.slug), next)) {
                span { "Continue with " bdi { (&*provider.name) } }
            }
        }
    })
}

/// The script shows this where passkeys work, and offers them in the address field's autofill too.
pub fn passkey_button(browser: &Browser, next: &str) -> Markup {
    html! {
        @if let Ok(site) = RelyingParty::of(browser.app()) {
            form method="post" action=(with_next("/login/passkey", next)) data-passkey-origin=(site.origin) hidden {
                (browser.csrf_field())
                button.button { "Sign in with a passkey" }
            }
        }
    }
}

/// Puts buttons above a panel's forms.
pub fn above_forms(buttons: Markup) -> Markup {
    html! { @if !buttons.0.is_empty() { div.other-ways { (buttons) p.or { "or" } } } }
}

/// A button that mails a code to an address that is known already.
pub fn code_button(browser: &Browser, email: &str, next: &str, is_first: bool) -> Option<Form> {
    let form = if is_first {
        Form::new("Mail me a code")
    } else {
        Form::secondary("Mail me a code instead")
    };
    let form = form.to(with_next("/login/code", next)).hidden("email", email);
    sign_in::works(browser.app(), SignInMethod::EmailCode).then_some(form)
}

/// Who is at the browser, for a sign-in that may create or claim an account.
pub fn visitor(browser: &Browser, next: &str) -> Visitor {
    let token =
        local_path(next).strip_prefix("/invitations/").and_then(|rest| rest.rsplit('/').next());
    Visitor {
        newcomer: Newcomer {
            invitation_token: token.map(|token| token.to_owned().into()),
            shows_offers_first: true,
            ..Newcomer::default()
        },
        signed_in: browser.user_auth.as_ref().and_then(|auth| auth.self_access().ok()),
        totp: browser.form.has("totp").then(|| browser.form.secret("totp")),
    }
}

/// Goes on to `next`, or asks for a TOTP code. `again` posts the first step once more.
pub async fn conclude(
    browser: &Browser,
    outcome: Result<Tokens>,
    next: &str,
    again: impl FnOnce(Form) -> Result<Form>,
) -> Result<View> {
    let error = match outcome {
        Ok(tokens) => return Ok(arrive(browser, tokens, next).await?.into()),
        Err(error) if matches!(error.code, Code::TotpRequired | Code::InvalidTotp) => error,
        Err(error) => return Err(error),
    };
    let code = Field::code("totp").hint("Without your device, enter a recovery code.");
    let panel = Panel::new("Two-step sign-in", "Enter the code that your authenticator app shows.")
        .form(again(Form::new("Continue"))?.fields([code]))
        .link("Start over", with_next("/login", next));
    Ok(if error.code == Code::InvalidTotp { panel.refused(&browser.form, error) } else { panel }
        .into())
}

/// Leads a new user to the team that they have joined, or could join.
pub async fn arrive(browser: &Browser, tokens: Tokens, next: &str) -> Result<Redirect> {
    let (arrival, next) = (tokens.arrival, local_path(next));
    let next = match arrival.joined {
        Some((level, space)) => home_of(level, space),
        None if arrival.has_offers && !next.starts_with("/invitations/") => {
            let query =
                Values::default().with("name", browser.form.get("tenant_name")).with("next", next);
            format!("{}?{}", invited::PATH, query.encoded())
        }
        None if arrival.credentials_dropped => with_next("/login/claimed", next),
        None => next.to_owned(),
    };
    enter(browser, tokens, &next).await
}

pub async fn claimed(browser: Browser) -> Result<Panel> {
    let next = local_path(SignedIn::new(browser.clone()).await?.query.get("next")).to_owned();
    let intro = "Nobody had proved this address before, so anyone could have set up its account. Its password and its other ways to sign in are removed, and its other sessions have ended.";
    Ok(Panel::new("Your address is verified", intro)
        .done(next)
        .link("Add a way to sign in", "/app/account/security"))
}

/// A failed sign-in with nothing to correct, and the ways on from there.
pub async fn dead_end(
    browser: &Browser,
    error: Error,
    email: Option<&Email>,
    next: &str,
) -> Result<View> {
    let sso = match email.filter(|_| error.code == Code::SsoRequired) {
        Some(email) => super::sso::start_for(browser, email, next).await?,
        None => None,
    };
    let panel = sso.into_iter().fold(Panel::dead_end(error), |panel, start| {
        panel.link("Continue with single sign-on", start)
    });
    Ok(panel.link("Back to signing in", with_next("/login", next)).into())
}
