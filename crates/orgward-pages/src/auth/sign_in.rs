//! Signing in, in one step or two, and signing out.

use orgward_core::time::{Duration, Timestamp};
use orgward_server::features::accounts::login;
use orgward_server::features::sessions;
use orgward_server::features::sso::lookup;
use orgward_server::message;

use super::enter;
use crate::components::prelude::*;

/// How long the user has to enter the code in the second step.
const TIMEOUT: Duration = Duration::minutes(5);

pub async fn form(browser: Browser) -> Result<Panel> {
    let next = browser.query.get("next");
    let password = Field::password("password", "Password");
    let password = match lookup::is_in_use(&browser.anonymous).await? {
        true => {
            password.optional_unlabelled().hint("Leave it empty if your team uses single sign-on.")
        }
        false => password,
    };
    let form = Form::new("Sign in")
        .to(with_next("/login", next))
        .fields([Field::email().with_value(browser.query.get("email")), password]);
    let panel = Panel::new("Sign in", super::apps::destination(&browser, next).await?)
        .form(form)
        .link("Forgot your password?", "/forgot-password");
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

fn second_step(next: &str, first_step: &str) -> Panel {
    let code = Field::code("totp").hint("Without your device, enter a recovery code.");
    let form = Form::new("Continue").hidden("first_step", first_step).fields([code]);
    let panel = Panel::new("Two-step sign-in", "Enter the code that your authenticator app shows.");
    panel.form(form).link("Start over", with_next("/login", next))
}

pub async fn submit(browser: Browser) -> Result<View> {
    let (next, form) = (browser.query.get("next"), &browser.form);
    let (email, password) = match form.non_blank("first_step") {
        Some(sealed) => open(&browser, sealed)?,
        None => (form.get("email").to_owned(), form.get("password").to_owned()),
    };
    if password.is_empty() {
        let start = super::sso::start_for(&browser, &form.parsed("email")?, next).await?;
        return Ok(Redirect::to(
            start.ok_or_else(|| Error::invalid("password", message!("page-password-required")))?,
        )
        .into());
    }
    let login =
        input(json!({"email": email, "password": password, "totp": form.non_blank("totp")}))?;
    Ok(match login::sign_in(&browser.anonymous, None, login).await {
        Ok(tokens) => enter(&browser, tokens, next).await?.into(),
        Err(error) if error.code == Code::TotpRequired => {
            second_step(next, &seal(&browser, &email, &password)?).into()
        }
        Err(error) if error.code == Code::InvalidTotp => {
            second_step(next, form.get("first_step")).refused(form, error).into()
        }
        Err(error) if error.code == Code::SsoRequired => {
            let start = super::sso::start_for(&browser, &form.parsed("email")?, next)
                .await?
                .unwrap_or_default();
            self::form(browser.clone())
                .await?
                .link("Continue with single sign-on", start)
                .refused(form, error)
                .into()
        }
        Err(error) => return Err(error),
    })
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
