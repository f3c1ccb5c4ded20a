//! The sign-in page, signing in with a password or a passkey, and signing out.

use orgward_core::sign_in::SignInMethod;
use orgward_core::time::{Duration, Timestamp};
use orgward_server::features::accounts::login;
use orgward_server::features::sso::lookup;
use orgward_server::features::{passkeys, sessions};
use orgward_server::fields::Email;
use orgward_server::message;
use serde_json::Value;

use super::ways;
use crate::components::prelude::*;

/// How long the user has to enter the code in the second step.
const TIMEOUT: Duration = Duration::minutes(5);

/// What the page offers depends on the address's domain, and never on whether it has an account.
pub async fn form(browser: Browser) -> Result<Panel> {
    let next = browser.query.get("next");
    let typed =
        browser.form.non_blank("email").or(browser.query.non_blank("email")).unwrap_or_default();
    let panel = Panel::new("Sign in", super::apps::destination(&browser, next).await?);
    let has_only_passwords = browser.model().sign_in_methods == [SignInMethod::Password]
        && !lookup::is_in_use(&browser.anonymous).await?;
    let panel = match Email::try_from(typed.to_owned()) {
        _ if has_only_passwords => with_password(panel, Field::email().with_value(typed), next),
        Ok(email) => ways_for(&browser, panel, &email, next).await?,
        Err(_) => {
            let address = Field::email().completing("username webauthn").with_value(typed);
            panel.body(shortcuts(&browser, html! {}, next).await?).form(
                Form::new("Continue")
                    .to(with_next("/login", next))
                    .hidden("step", "address")
                    .fields([address]),
            )
        }
    };
    // An invitation's page can create an account even if sign-up is closed.
    let panel = match local_path(next).starts_with("/invitations/") {
        true => panel.link("Create an account", next),
        false if browser.model().signup.open => {
            panel.link("Create an account", with_next("/signup", next))
        }
        false => panel,
    };
    Ok(match browser.query.get("after") {
        "password" => panel.notice("Your password is set. Sign in with it."),
        "verification" => panel.notice("Your address is verified."),
        "deletion" => panel.notice("Your account is deleted."),
        _ => panel,
    })
}

fn with_password(panel: Panel, address: Field, next: &str) -> Panel {
    let form = Form::new("Sign in")
        .to(with_next("/login", next))
        .fields([address, Field::password("password", "Password")]);
    panel.form(form).link("Forgot your password?", "/forgot-password")
}

/// The ways in that need nothing typed.
async fn shortcuts(browser: &Browser, first: Markup, next: &str) -> Result<Markup> {
    let (providers, passkey) =
        (ways::provider_buttons(browser, next).await?, ways::passkey_button(browser, next));
    Ok(ways::above_forms(html! { (first) (providers) (passkey) }))
}

async fn ways_for(browser: &Browser, panel: Panel, email: &Email, next: &str) -> Result<Panel> {
    let start = super::sso::start_for(browser, email, next).await?;
    let sso = html! { @if let Some(start) = &start { a.button.primary href=(start) autofocus { "Continue with single sign-on" } } };
    let another = with_next("/login", next);
    // Someone in an enforcing domain may still have another team to sign in to.
    if !browser.is_post
        && !browser.query.has("all")
        && lookup::is_enforced(&browser.anonymous, email).await?
    {
        let body = html! { p { strong { (&**email) } " signs in with single sign-on." } div.other-ways { (sso) } };
        return Ok(panel
            .body(body)
            .link("Sign in another way", browser.address_with(&browser.query.with("all", "1")))
            .link("Use another address", another));
    }
    let has_passwords = browser.model().offers(SignInMethod::Password);
    let panel = match has_passwords {
        true => with_password(panel, Field::email().fixed(email), next),
        false => panel.body(html! { p { "As " strong { (&**email) } } }),
    };
    let panel = ways::code_button(browser, email, next, !has_passwords)
        .into_iter()
        .fold(panel, Panel::form);
    Ok(panel.body(shortcuts(browser, sso, next).await?).link("Use another address", another))
}

pub async fn submit(browser: Browser) -> Result<View> {
    let (next, form) = (browser.query.get("next"), &browser.form);
    if form.has("step") {
        let query = Values::default()
            .with("email", form.parsed::<Email>("email")?.spelling())
            .with("next", next);
        return Ok(Redirect::to(browser.address_with(&query)).into());
    }
    let (email, password) = match form.non_blank("first_step") {
        Some(sealed) => open(&browser, sealed)?,
        None => (form.get("email").to_owned(), form.get("password").to_owned()),
    };
    let address =
        Email::try_from(email.clone()).map_err(|problem| Error::invalid("email", problem))?;
    // The first release's form began single sign-on this way.
    if password.is_empty() {
        let start = super::sso::start_for(&browser, &address, next).await?;
        return Ok(Redirect::to(
            start.ok_or_else(|| Error::invalid("password", message!("page-password-required")))?,
        )
        .into());
    }
    let totp = form.has("totp").then(|| form.secret("totp"));
    let outcome =
        login::with_password(&browser.anonymous, address, password.clone().into(), totp).await;
    ways::conclude(&browser, outcome, next, |again| {
        let sealed = form
            .non_blank("first_step")
            .map_or_else(|| seal(&browser, &email, &password), |sealed| Ok(sealed.to_owned()));
        Ok(again.hidden("first_step", sealed?))
    })
    .await
}

pub async fn with_passkey(browser: Browser) -> Result<View> {
    let (next, form) = (browser.query.get("next"), &browser.form);
    let [ceremony, credential] = ["ceremony", "credential"].map(|name| form.get(name));
    let answer = serde_json::from_str::<Value>(credential).unwrap_or_default();
    let login =
        input(json!({"ceremony": ceremony, "credential": answer, "totp": form.non_blank("totp")}))?;
    let outcome = passkeys::sign_in(&browser.anonymous, login).await;
    let again =
        |again: Form| Ok(again.hidden("ceremony", ceremony).hidden("credential", credential));
    match ways::conclude(&browser, outcome, next, again).await {
        Err(error) => ways::dead_end(&browser, error, None, next).await,
        view => view,
    }
}

/// Encrypts the email and password into the second step's form, so that the server keeps no state
/// between the steps.
fn seal(browser: &Browser, email: &str, password: &str) -> Result<String> {
    let carried = serde_json::to_vec(&(email, password, browser.now().plus(TIMEOUT)))?;
    browser.seal("sign_in", carried).map(hex::encode)
}

fn open(browser: &Browser, sealed: &str) -> Result<(String, String)> {
    let opened =
        hex::decode(sealed).ok().and_then(|sealed| browser.unseal("sign_in", &sealed).ok());
    match opened.and_then(|json| serde_json::from_slice::<(String, String, Timestamp)>(&json).ok())
    {
        Some((email, password, until)) if browser.now() < until => Ok((email, password)),
        _ => Err(Error::forbidden(message!("page-sign-in-timeout"))),
    }
}

pub async fn end_present(browser: &Browser) -> Result<()> {
    if let Some(auth) = &browser.user_auth {
        sessions::sign_out(auth).await?;
    }
    Ok(())
}

pub async fn sign_out(browser: Browser) -> Result<Redirect> {
    end_present(&browser).await?;
    Ok(Redirect::to(with_next("/login", browser.query.get("next"))).signed_out())
}
