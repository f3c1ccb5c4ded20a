//! Resetting a password and verifying an email. Merely opening a link changes nothing.

use orgward_core::sign_in::SignInMethod;
use orgward_server::features::accounts::{password, verification};
use orgward_server::features::sign_in;
use orgward_server::features::users::User;
use orgward_server::features::users::links::{self, Link, Purpose};

use crate::components::prelude::*;

async fn open(browser: &Browser, purposes: &[Purpose]) -> Result<(Link, User)> {
    let (link, user) =
        links::preview(&browser.anonymous, &browser.query.secret("token"), purposes).await?;
    Ok((link, user.ok_or_else(|| Error::not_found("user"))?))
}

pub async fn forgot_form(browser: Browser) -> Result<Panel> {
    sign_in::require_offered(browser.model(), SignInMethod::Password)?;
    let panel = match browser.app().settings.mail_server {
        Some(_) => Panel::new("Reset your password", "We'll mail you a link to choose a new one.")
            .form(Form::new("Send the link").fields([Field::email()])),
        None => Panel::new(
            "Reset your password",
            "This site sends no mail. Ask its administrator for a reset link.",
        ),
    };
    Ok(panel.link("Back to signing in", "/login"))
}

pub async fn forgot(browser: Browser) -> Result<Panel> {
    password::forgot(&browser.anonymous, browser.form.parsed("email")?).await?;
    let intro = format!(
        "If {} has an account, a link is on its way. It works for an hour.",
        browser.form.get("email")
    );
    Ok(Panel::new("Check your mail", intro).link("Back to signing in", "/login"))
}

pub async fn reset_form(browser: Browser) -> Result<Panel> {
    Ok(match open(&browser, &[Purpose::ResetPassword]).await {
        Ok((_, user)) => {
            // The email field tells a password manager which account the password is for.
            let form = Form::new("Set password")
                .fields([Field::email().fixed(&user.email), Field::new_password("password")]);
            Panel::new("Choose a new password", "You'll be signed out everywhere.").form(form)
        }
        Err(error) => Panel::dead_end(error).link("Get a new link", "/forgot-password"),
    })
}

pub async fn reset(browser: Browser) -> Result<Redirect> {
    let reset = input(
        json!({"token": browser.query.get("token"), "password": browser.form.get("password")}),
    )?;
    password::reset(&browser.anonymous, reset).await?;
    Ok(Redirect::to("/login?after=password"))
}

fn is_signed_in_as(browser: &Browser, user: &User) -> bool {
    browser.user_auth.as_ref().is_some_and(|auth| auth.user() == Some(user.id))
}

pub async fn verify_form(browser: Browser) -> Result<Panel> {
    let (link, user) = open(&browser, verification::PURPOSES).await?;
    let (address, form) =
        (link.mailed_to.as_deref().unwrap_or_default(), Form::new("Verify address"));
    if is_signed_in_as(&browser, &user) {
        return Ok(Panel::new("Verify your address", format!("Confirm that {address} is yours."))
            .form(form));
    }
    let panel = Panel::new(
        "Verify your address",
        format!("Show that the account is yours, to confirm that {address} is too."),
    );
    let has_passwords = browser.model().offers(SignInMethod::Password);
    let panel = if has_passwords {
        panel.form(form.fields([Field::password("password", "Password")]))
    } else {
        panel
    };
    let panel = match browser.model().sign_in_methods == [SignInMethod::Password] {
        true => panel,
        false => {
            panel.link("Sign in to the account first", with_next("/login", &browser.address()))
        }
    };
    let claim = if has_passwords {
        "I don't have it: set a new one"
    } else {
        "It isn't mine: remove its ways to sign in"
    };
    Ok(match link.purpose {
        Purpose::VerifyEmail => panel.form(Form::secondary(claim).hidden("claim", "yes")),
        _ => panel,
    })
}

pub async fn verify(browser: Browser) -> Result<Redirect> {
    let is_holder = is_signed_in_as(&browser, &open(&browser, verification::PURPOSES).await?.1);
    // Verifying without a password drops the account's credentials. That must happen only through
    // the "claim" button, and never because the session cookie has expired.
    let password = (!is_holder && !browser.form.has("claim")).then(|| browser.form.get("password"));
    let proof = input(json!({"token": browser.query.get("token"), "password": password}))?;
    let me = browser.user_auth.as_ref().and_then(|auth| auth.self_access().ok());
    Ok(match verification::verify(&browser.anonymous, me, proof).await?.password_reset {
        Some(link) => Redirect::to(format!("/reset-password?token={}", link.token.expose())),
        None if is_holder => {
            Redirect::to(browser.cookie(Cookie::Joining).unwrap_or("/app".to_owned()))
                .with_flash("Your address is verified.")
        }
        None => Redirect::to("/login?after=verification"),
    })
}
