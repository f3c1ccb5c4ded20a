//! Sending the browser to an identity provider, handling its return, and confirming the link
//! between an account and the provider.

use axum::http::header;
use axum::response::IntoResponse;
use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::Duration;
use orgward_server::access::{SelfAccess, SpaceRef};
use orgward_server::features::sealed::{Authentic, Sealed};
use orgward_server::features::sso::confirmation::{self, Pending, Proof};
use orgward_server::features::sso::flow::{
    self, AuthnRequest, Callback, Identity, Outcome, ProviderResponse, Request, Start, Tester,
};
use orgward_server::features::sso::lookup;
use orgward_server::features::sso::replacement::{self, Replacement};
use orgward_server::features::sso::test_sign_in::{TestEffect, TestReport};
use orgward_server::fields::Email;
use orgward_server::message;

use super::enter;
use crate::components::prelude::*;

/// The longest `next` path. It must fit in a cookie.
const MAX_NEXT_BYTES: usize = 1500;
/// Without this limit, a provider that ignores our request would cause an endless redirect loop.
const RESTART_ONCE_IN: Duration = Duration::from_seconds(10);

fn tenant(browser: &Browser) -> Result<SpaceId> {
    parse_uuid(browser.params.get("tenant")).map(SpaceId).ok_or_else(|| Error::not_found("page"))
}

fn carried<T: Sealed>(browser: &Browser) -> Option<T> {
    T::open(browser.app(), &browser.cookie(Cookie::Sso)?)
}

async fn space_of(browser: &Browser) -> Result<SpaceRef> {
    lookup::tenant_ref(&browser.anonymous, tenant(browser)?).await
}

/// The URL that starts single sign-on for this email, if its domain has an identity provider.
pub async fn start_for(browser: &Browser, email: &Email, next: &str) -> Result<Option<String>> {
    let query = Values::default().with("email", email).with("next", next).encoded();
    let found = lookup::tenant_for(&browser.anonymous, email.domain()).await?;
    Ok(found.map(|tenant| format!("/sso/{tenant}/login?{query}")))
}

pub async fn start(browser: Browser) -> Result<View> {
    let (query, is_restart) = (&browser.query, browser.query.has("restart"));
    let is_just_begun = |earlier: Authentic<Request>| {
        earlier.is_restart && browser.now() < earlier.made_at.plus(RESTART_ONCE_IN)
    };
    if is_restart && carried(&browser).is_some_and(is_just_begun) {
        flow::note_failure(
            &browser.anonymous,
            tenant(&browser)?,
            message!("saml-no-in-response-to"),
        )
        .await?;
        return Ok(refused(flow::refusal()));
    }
    if let Some(question) = ask_before_switching(&browser).await? {
        return Ok(question.into());
    }
    let auth = match query.has("test") {
        true if query.has("link") => {
            Some(browser.anonymous.through_setup_link(&query.secret("link")).await?.0)
        }
        true => Some(SignedIn::new(browser.clone()).await?.auth),
        false => None,
    };
    let tester = match &auth {
        Some(auth) => Some(Tester { auth, by: auth.may(&space_of(&browser).await?).await? }),
        None => None,
    };
    let next = Some(local_path(query.get("next")))
        .filter(|next| next.len() <= MAX_NEXT_BYTES)
        .unwrap_or("/app");
    let freshness = super::apps::freshness_for(next);
    let (request, departure) = flow::start(
        browser.app(),
        tenant(&browser)?,
        Start { next, hint: query.non_blank("email"), freshness, tester, is_restart },
    )
    .await?;
    let view = match departure {
        AuthnRequest::Redirect(url) => View::away(&url),
        AuthnRequest::Post { url, request } => {
            let form = html! {
                form.stack method="post" action=(url) data-submits-itself {
                    input type="hidden" name="SAMLRequest" value=(request);
                    div.buttons { button.button.primary { "Continue" } }
                }
            };
            Panel::new("Signing in", "Your identity provider is next.")
                .body(form)
                .link("Sign in another way", "/login")
                .into()
        }
    };
    Ok(view.with_sso_cookie(request.seal(browser.app())?))
}

/// Asks a signed-in user before another site starts a sign-in for them. Otherwise that site could
/// silently switch the user to an account at an identity provider that it controls.
async fn ask_before_switching(browser: &Browser) -> Result<Option<Panel>> {
    let tenant = tenant(browser)?;
    let me = browser.user_auth.as_ref().and_then(|auth| auth.self_access().ok());
    let at_stake = me.filter(|me| me.sso().is_none_or(|sso| sso.tenant != tenant));
    let Some(me) = at_stake.filter(|_| browser.is_from_another_site()) else { return Ok(None) };
    let intro = html! {
        "You are signed in as " strong { (me.email()) } ". Another site has sent you to the identity provider of "
        strong { bdi { (&*lookup::tenant_name(&browser.anonymous, tenant).await?) } } "."
    };
    let onward = html! { div.buttons { a.button.primary href=(browser.address()) { "Continue" } } };
    Ok(Some(Panel::new("Sign in again?", intro).body(onward).link("Stay signed in", "/app")))
}

pub async fn metadata(browser: Browser) -> Result<View> {
    let xml = flow::metadata(browser.app(), tenant(&browser)?).await?;
    Ok(View::Raw(([(header::CONTENT_TYPE, "application/samlmetadata+xml")], xml).into_response()))
}

pub async fn consume(browser: Browser) -> Result<Redirect> {
    let tenant = tenant(&browser)?;
    let answer =
        flow::read_saml(&browser.anonymous, tenant, browser.form.get("SAMLResponse").to_owned())
            .await?;
    Ok(Redirect::to(match answer.is_unsolicited() {
        true => format!("/sso/{tenant}/login?restart=1"),
        false => format!("/sso/{tenant}/finish?answer={}", answer.seal(browser.app())?),
    }))
}

pub async fn finish(browser: Browser) -> Result<View> {
    if let Some(report) = last_test_report(&browser) {
        return Ok(report);
    }
    match Authentic::open(browser.app(), browser.query.get("answer")) {
        Some(answer) => conclude(&browser, answer).await,
        None => Ok(refused(flow::refusal())),
    }
}

pub async fn callback(browser: Browser) -> Result<View> {
    if let Some(report) = last_test_report(&browser) {
        return Ok(report);
    }
    let query = &browser.query;
    let callback = Callback {
        state: query.get("state"),
        code: query.get("code"),
        error: query.non_blank("error"),
    };
    conclude(
        &browser,
        flow::read_oidc(
            &browser.anonymous,
            tenant(&browser)?,
            carried(&browser).as_ref(),
            callback,
        )
        .await?,
    )
    .await
}

async fn conclude(browser: &Browser, answer: Authentic<ProviderResponse>) -> Result<View> {
    let caller = browser.user_auth.as_ref().and_then(|auth| auth.user());
    let request = carried(browser).filter(|request: &Authentic<Request>| {
        request.setup_link.is_some() || request.tester.is_none_or(|tester| Some(tester) == caller)
    });
    let next = request.as_ref().map(|request| request.next.clone()).unwrap_or_default();
    proceed(browser, flow::finish(&browser.anonymous, request, answer).await, &next).await
}

async fn proceed(browser: &Browser, outcome: Result<Outcome>, next: &str) -> Result<View> {
    Ok(match outcome {
        Ok(Outcome::SignedIn(tokens)) => {
            View::from(enter(browser, tokens, next).await?).with_sso_cookie(String::new())
        }
        Ok(Outcome::Unconfirmed(pending)) => {
            View::from(Redirect::to("/sso/confirm")).with_sso_cookie(pending.seal(browser.app())?)
        }
        Ok(Outcome::HasUnusedTenant(question)) => {
            View::from(Redirect::to("/sso/replace")).with_sso_cookie(question.seal(browser.app())?)
        }
        Ok(Outcome::Tested(report)) => {
            View::from(test_report(&report)).with_sso_cookie(report.seal(browser.app())?)
        }
        Err(error) if error.code == Code::SsoFailed => refused(error),
        Err(error) => return Err(error),
    })
}

fn refused(error: Error) -> View {
    Panel::dead_end(error).link("Back to signing in", "/login").into()
}

/// The report of the test that has just ended in this browser, for a reload of its last page.
fn last_test_report(browser: &Browser) -> Option<View> {
    let report: Authentic<TestReport> = carried(browser)?;
    (tenant(browser).ok()? == report.tenant).then(|| test_report(&report).into())
}

fn test_report(TestReport { identity, problem, effect, next, .. }: &TestReport) -> Panel {
    let panel = match problem {
        None => Panel::new(
            "The test worked",
            "Your provider's response passed every check. A test signs nobody in.",
        ),
        Some(_) => Panel::new("The test failed", ""),
    };
    panel.done(local_path(next)).body(html! {
        @if let Some(problem) = problem { (banner(Tone::Bad, format::with_code(problem))) }
        @match effect {
            TestEffect::None => {},
            TestEffect::AppliedSettings => (banner(Tone::Good, "The new settings are in use.")),
            TestEffect::AppliedSettingsAndEndedSessions => (banner(Tone::Good, "The new settings are in use. Everyone who signed in with the old settings has to sign in again.")),
        }
        @if let Some(Identity { id, email, name, attributes, .. }) = identity {
            ul.brief { @for (label, value) in [("Email", email), ("Name", name)] { li { (titled(value.as_deref().unwrap_or("None"), label, None)) } } }
            @if id.is_none() {
                p { "Your provider sends no lasting id, so people are known only by their address. The set-up guide says how to send one." }
            }
            details.fold open[problem.is_some()] {
                summary { "What your provider sent" }
                ul.brief { @for (name, value) in attributes { li { (titled(value, name, None)) } } }
            }
        }
    })
}

async fn pending(browser: &Browser) -> Result<Authentic<Pending>> {
    let next = browser.query.non_blank("next").map(local_path);
    let next = next.filter(|next| next.len() <= MAX_NEXT_BYTES).unwrap_or("/app/account/teams");
    let of_session = match browser.user_auth.as_ref().and_then(|auth| auth.self_access().ok()) {
        Some(me) => Pending::of_session(browser.app(), &me, next).await?,
        None => None,
    };
    carried(browser).or(of_session).ok_or_else(confirmation::lapsed)
}

/// A sign-in to the account that is recent enough to confirm the link.
fn own_session(browser: &Browser, pending: &Pending) -> Option<SelfAccess> {
    let me = browser.user_auth.as_ref()?.self_access().ok()?;
    pending.is_confirmable_by(browser.app(), &me).then_some(me)
}

pub async fn confirm_form(browser: Browser) -> Result<Panel> {
    let pending = pending(&browser).await?;
    let intro = html! {
        "Let the identity provider of " strong { bdi { (&*lookup::tenant_name(&browser.anonymous, pending.tenant).await?) } } " sign you in as "
        strong { (&**pending.email()) } "? Whoever runs that provider can then act as you, in all your teams. You are asked once."
    };
    let code = confirmation::needs_code(&browser.anonymous, &pending)
        .await?
        .then(|| Field::code("totp").optional_unlabelled().hint("From your authenticator app."));
    let panel = Panel::new("Confirm that it is you", intro);
    if browser.query.has("token") {
        return Ok(panel.form(Form::new("Confirm").fields(code)));
    }
    if own_session(&browser, &pending).is_some() {
        return Ok(panel.form(Form::new("Confirm").hidden("by_session", "yes")));
    }
    let panel = match browser.model().sign_in_methods == [SignInMethod::Password] {
        true => panel,
        false => panel.link(
            "Sign in to the account first",
            format!(
                "/login?{}",
                Values::default()
                    .with("email", pending.email())
                    .with("all", "1")
                    .with("next", "/sso/confirm")
                    .encoded()
            ),
        ),
    };
    let can_mail = browser.app().settings.mail_server.is_some();
    let mail = with_next("/sso/confirm/mail", pending.next());
    if !confirmation::has_password(&browser.anonymous, &pending).await? {
        return Ok(match can_mail {
            true => panel.form(Form::new("Mail me a link").to(mail)),
            false => panel.notice(
                "Confirming takes a password, and the account has none. To set one, ask the app's support for a link.",
            ),
        });
    }
    let panel = panel.form(
        Form::new("Confirm").fields([Field::password("password", "Your password")]).fields(code),
    );
    Ok(match can_mail {
        true => panel.form(Form::secondary("Mail me a link instead").to(mail)),
        false => panel,
    })
}

pub async fn confirm(browser: Browser) -> Result<View> {
    let (pending, form) = (pending(&browser).await?, &browser.form);
    let proof = if browser.query.has("token") {
        Proof::Mailed(browser.query.secret("token"))
    } else if form.has("by_session") {
        Proof::Session(own_session(&browser, &pending).ok_or_else(confirmation::lapsed)?)
    } else {
        Proof::Password(form.secret("password"))
    };
    let (next, code) = (pending.next().to_owned(), form.has("totp").then(|| form.secret("totp")));
    proceed(&browser, confirmation::confirm(&browser.anonymous, pending, proof, code).await, &next)
        .await
}

pub async fn mail_link(browser: Browser) -> Result<View> {
    let pending = pending(&browser).await?;
    confirmation::mail_link(&browser.anonymous, pending.clone()).await?;
    let panel = Panel::new(
        "Check your mail",
        format!("A link is on its way to {}. Open it in this browser.", &**pending.email()),
    );
    let panel = match confirmation::has_password(&browser.anonymous, &pending).await? {
        true => panel.link("Use your password instead", "/sso/confirm"),
        false => panel,
    };
    Ok(View::from(panel).with_sso_cookie(pending.seal(browser.app())?))
}

pub async fn replace_form(browser: Browser) -> Result<Panel> {
    let question: Authentic<Replacement> = carried(&browser).ok_or_else(confirmation::lapsed)?;
    let pending = question.pending();
    let title =
        format!("Join {}", &*lookup::tenant_name(&browser.anonymous, pending.tenant).await?);
    let intro =
        html! { "Its identity provider has signed you in as " strong { (&**pending.email()) } "." };
    let panel = Panel::new(title, intro);
    let panel = match replacement::unused_tenant(&browser.anonymous, &question).await? {
        Some(unused) => super::invitation::asking_to_replace(&browser, panel, &unused),
        None => panel.form(Form::new("Continue")),
    };
    Ok(panel.link("Not now", "/login"))
}

pub async fn replace(browser: Browser) -> Result<View> {
    let question: Authentic<Replacement> = carried(&browser).ok_or_else(confirmation::lapsed)?;
    let next = question.pending().next().to_owned();
    proceed(&browser, replacement::replace(&browser.anonymous, question).await, &next).await
}
