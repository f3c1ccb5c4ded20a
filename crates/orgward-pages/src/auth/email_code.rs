//! Signing in with a code from a mail, or with the link beside it.

use orgward_core::sign_in::SignInMethod;
use orgward_server::features::sealed::{Authentic, Sealed};
use orgward_server::features::sign_in::email_code::{self, MailboxProof};
use orgward_server::features::sign_in::{self, mailbox};
use orgward_server::fields::Email;

use super::ways;
use crate::components::prelude::*;

fn code_panel(email: &str, next: &str) -> Panel {
    let intro = html! { "We have mailed a code and a link to " strong { (email) } ". Either works for " (email_code::LIFETIME.in_words()) "." };
    let action = with_next("/login/code", next);
    Panel::new("Check your mail", intro)
        .form(
            Form::new("Continue").to(&action).hidden("email", email).fields([Field::code("code")]),
        )
        .form(Form::secondary("Send a new code").to(&action).hidden("email", email))
        .link("Sign in another way", with_next("/login", next))
}

pub async fn form(browser: Browser) -> Result<Panel> {
    sign_in::require_offered(browser.model(), SignInMethod::EmailCode)?;
    let next = browser.query.get("next");
    Ok(match browser.form.has("code") {
        true => code_panel(browser.form.get("email"), next),
        false => Panel::new("Continue with a code", "We'll mail you one.")
            .form(Form::new("Mail me a code").fields([Field::email()]))
            .link("Sign in another way", with_next("/login", next)),
    })
}

/// Mails a code, or checks the one that was typed.
pub async fn submit(browser: Browser) -> Result<View> {
    let (email, next): (Email, _) = (browser.form.parsed("email")?, browser.query.get("next"));
    if !browser.form.has("code") {
        email_code::send(
            &browser.anonymous,
            email.clone(),
            browser.query.non_blank("next").map_or("", local_path),
        )
        .await?;
        return Ok(code_panel(&email, next).into());
    }
    sign_in::require_offered(browser.model(), SignInMethod::EmailCode)?;
    let proof = email_code::check(&browser.anonymous, &email, &browser.form.secret("code")).await?;
    finish(&browser, proof).await
}

async fn finish(browser: &Browser, proof: Authentic<MailboxProof>) -> Result<View> {
    let (next, email) = (browser.query.get("next"), proof.email.clone());
    let link = Values::default().with("next", next).with("token", &proof.seal(browser.app())?);
    let outcome = mailbox::sign_in(&browser.anonymous, proof, ways::visitor(browser, next)).await;
    let again = |again: Form| Ok(again.to(format!("/login/link?{}", link.encoded())));
    match ways::conclude(browser, outcome, next, again).await {
        Err(error) => ways::dead_end(browser, error, Some(&email), next).await,
        view => view,
    }
}

/// Opening the link spends nothing.
pub async fn link_form(browser: Browser) -> Result<Panel> {
    Ok(match email_code::open_link(&browser.anonymous, browser.query.get("token")).await {
        Ok(proof) => Panel::new("Sign in", html! { "As " strong { (&*proof.email) } "." })
            .form(Form::new("Continue")),
        Err(error) => Panel::dead_end(error)
            .link("Get a new code", with_next("/login/code", browser.query.get("next"))),
    })
}

pub async fn follow_link(browser: Browser) -> Result<View> {
    finish(&browser, email_code::open_link(&browser.anonymous, browser.query.get("token")).await?)
        .await
}
