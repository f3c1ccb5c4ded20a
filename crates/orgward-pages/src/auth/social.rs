//! Sending the browser to a sign-in provider, and what follows its return.

use orgward_server::features::sealed::{Authentic, Sealed};
use orgward_server::features::sign_in::email_code::{self, MailboxProof};
use orgward_server::features::social::admission::{self, PROOF_PAGE};
use orgward_server::features::social::flow::{self, Assertion, Request};
use orgward_server::features::sso::flow::Callback;

use super::ways;
use crate::components::prelude::*;

fn carried<T: Sealed>(browser: &Browser) -> Option<T> {
    T::open(browser.app(), &browser.cookie(Cookie::Social)?)
}

pub async fn start(browser: Browser) -> Result<View> {
    let next = local_path(browser.query.get("next"));
    let mut freshness = super::apps::freshness_for(next);
    // Someone who is signed in already has come to confirm that it is them.
    freshness.must_sign_in_again |= browser.user_auth.is_some();
    let (request, url) =
        flow::start(browser.app(), browser.params.get("provider"), next, freshness).await?;
    Ok(View::away(&url).with_cookie(Cookie::Social, request.seal(browser.app())?))
}

pub async fn callback(browser: Browser) -> Result<View> {
    let (query, request) = (&browser.query, carried::<Authentic<Request>>(&browser));
    let next = request.as_ref().map(|request| request.next.clone()).unwrap_or_default();
    let callback = Callback {
        state: query.get("state"),
        code: query.get("code"),
        error: query.non_blank("error"),
    };
    match flow::read(&browser.anonymous, browser.params.get("provider"), request, callback).await {
        Ok(assertion) if assertion.linking_for.is_some() => link(&browser, assertion).await,
        Ok(assertion) => sign_in(&browser, assertion, None).await,
        Err(error) if browser.user_auth.is_some() => {
            Ok(Panel::dead_end(error).link("Go back", local_path(&next)).into())
        }
        Err(error) => ways::dead_end(&browser, error, None, &next).await,
    }
}

async fn sign_in(
    browser: &Browser,
    assertion: Authentic<Assertion>,
    proof: Option<Authentic<MailboxProof>>,
) -> Result<View> {
    let (app, next) = (browser.app(), &assertion.next);
    let token = proof.as_ref().map(|proof| proof.seal(app)).transpose()?.unwrap_or_default();
    let outcome = admission::sign_in(
        &browser.anonymous,
        assertion.clone(),
        proof,
        ways::visitor(browser, next),
    )
    .await;
    let kept = if outcome.is_ok() { String::new() } else { assertion.seal(app)? };
    let again = |again: Form| Ok(again.to(PROOF_PAGE).hidden("token", token));
    let view = match ways::conclude(browser, outcome, next, again).await {
        Ok(view) => view,
        Err(error) if error.code == Code::AccountProofRequired => Redirect::to(PROOF_PAGE).into(),
        Err(error) if error.code == Code::TwoFactorsRequired => {
            Panel::dead_end(error).link("Sign in", sign_in_first(&assertion)).into()
        }
        Err(error) => {
            ways::dead_end(browser, error, assertion.profile.email.as_ref(), next).await?
        }
    };
    Ok(view.with_cookie(Cookie::Social, kept))
}

async fn link(browser: &Browser, assertion: Authentic<Assertion>) -> Result<View> {
    let done = Redirect::to(&assertion.next)
        .with_flash(format!("Your account at {} is linked.", &*assertion.provider_name));
    admission::link(browser.user_auth.as_ref().ok_or_else(flow::lapsed)?, assertion).await?;
    Ok(View::from(done).with_cookie(Cookie::Social, String::new()))
}

fn sign_in_first(assertion: &Assertion) -> String {
    let email = assertion.profile.email.as_deref().unwrap_or_default();
    format!("/login?{}", Values::default().with("email", email).with("next", PROOF_PAGE).encoded())
}

/// It reads the same whether or not the address has an account.
pub async fn proof_form(browser: Browser) -> Result<Panel> {
    let Some(assertion) = carried::<Authentic<Assertion>>(&browser) else {
        return Ok(Panel::dead_end(flow::lapsed()).link("Back to signing in", "/login"));
    };
    let address = html! { strong { (assertion.profile.email.as_deref().unwrap_or_default()) } };
    let provider = html! { bdi { (&*assertion.provider_name) } };
    let me = browser.user_auth.as_ref().and_then(|auth| auth.self_access().ok());
    if me.is_some_and(|me| assertion.is_about(&me)) {
        let intro = html! { "You can then sign in as " (address) " with " (provider) "." };
        let panel =
            Panel::new(format!("Link your account at {}?", &*assertion.provider_name), intro);
        return Ok(panel
            .form(Form::new("Link it").hidden("link", "yes"))
            .link("Not now", local_path(&assertion.next)));
    }
    let title = "Confirm that it is you";
    let panel = if browser.query.has("token") {
        Panel::new(title, html! { "Sign in as " (address) " with " (provider) " from now on?" })
            .form(Form::new("Continue").hidden("token", browser.query.get("token")))
    } else if browser.form.has("code") || browser.form.has("mail") {
        Panel::new("Check your mail", html! { "We have mailed a code to " (address) "." })
            .form(Form::new("Continue").fields([Field::code("code")]))
            .form(Form::secondary("Send a new code").hidden("mail", "yes"))
    } else {
        let panel = Panel::new(
            title,
            html! { (provider) " gave the address " (address) ". Show once that it is yours." },
        );
        let mail = browser
            .app()
            .settings
            .mail_server
            .as_ref()
            .map(|_| Form::new("Mail me a code").hidden("mail", "yes"));
        mail.into_iter().fold(panel, Panel::form)
    };
    Ok(panel.link("Have an account? Sign in to it first", sign_in_first(&assertion)))
}

pub async fn prove(browser: Browser) -> Result<View> {
    let (form, anonymous) = (&browser.form, &browser.anonymous);
    let assertion: Authentic<Assertion> = carried(&browser).ok_or_else(flow::lapsed)?;
    if form.has("link") {
        return link(&browser, assertion).await;
    }
    if form.has("mail") {
        admission::mail_code(anonymous, &assertion).await?;
        return proof_form(browser).await.map(View::from);
    }
    let proof = match (form.non_blank("token"), &assertion.profile.email) {
        (Some(token), _) => Some(email_code::open_link(anonymous, token).await?),
        (None, Some(email)) if form.has("code") => {
            Some(email_code::check(anonymous, email, &form.secret("code")).await?)
        }
        (None, _) => None,
    };
    sign_in(&browser, assertion, proof).await
}
