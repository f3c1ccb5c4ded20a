//! The page behind an invitation link. The visitor may be new, signed out, signed in, or signed in
//! to another account.

use orgward_core::sign_in::SignInMethod;
use orgward_server::access::AuthContext;
use orgward_server::features::accounts::joining;
use orgward_server::features::accounts::joining::Obstacle;
use orgward_server::features::invitations::{InvitationPreview, InvitationToken, declining};
use orgward_server::features::spaces::{self, Space};
use orgward_server::features::{accounts, invitations, sign_in};

use super::{sign_up, ways};
use crate::components::prelude::*;

pub const DECLINING: &str = "Whoever invited you sees that, and the invitation stops working.";

pub async fn form(browser: Browser) -> Result<Panel> {
    let invited = invitations::preview(&browser.anonymous, &browser.params.secret("token")).await?;
    let (here, email) = (&browser.path, &*invited.email);
    let intro = html! {
        @match invited.inviter() {
            Some(name) => { bdi { (name) } " has invited you" },
            None => "You are invited",
        }
        " to join this " (format::noun(browser.model(), invited.level)) " as " strong { (format::humanize(&invited.role)) } "."
    };
    let panel = Panel::new(format!("Join {}", invited.space_name), intro);
    let decline = format!("{here}/decline");
    if let Some(refusal) = &invited.refusal {
        return Ok(refused(&browser, panel, refusal));
    }
    Ok(match browser.user_auth.as_ref().and_then(|auth| Some((auth, auth.self_access().ok()?))) {
        Some((auth, me)) if me.has_email(&invited.email) => {
            with_acceptance(&browser, auth, &invited, panel)
                .await?
                .link("Not now", "/app")
                .link("Decline", decline)
        }
        Some((_, me)) => panel
            .notice(format!(
                "This invitation is for {email}, and you are signed in as {}.",
                me.email()
            ))
            .form(Form::new("Switch account").to(with_next("/logout", here))),
        None => {
            let name = invited.display_name.as_deref().unwrap_or_default();
            let panel =
                for_newcomer(&browser, panel, Some(email), name).await?.link("Decline", decline);
            // Signing in through SSO also accepts the user's invitations to the provider's tenant.
            match super::sso::start_for(&browser, &invited.email, "/app").await? {
                Some(start) => panel.link("Use single sign-on", start),
                None => panel,
            }
        }
    })
}

/// The ways to create an account and join, which all lead back to this page.
pub async fn for_newcomer(
    browser: &Browser,
    panel: Panel,
    email: Option<&str>,
    name: &str,
) -> Result<Panel> {
    let (here, has_passwords) = (&browser.path, browser.model().offers(SignInMethod::Password));
    let mut panel = panel.body(ways::above_forms(ways::provider_buttons(browser, here).await?));
    if has_passwords {
        let address = email.map_or(Field::email(), |email| Field::email().fixed(email));
        let fields =
            [address, Field::display_name().with_value(name), Field::new_password("password")];
        panel = panel.form(Form::new("Create account and join").fields(fields));
    }
    panel = match email {
        Some(email) => ways::code_button(browser, email, here, !has_passwords)
            .into_iter()
            .fold(panel, Panel::form),
        None if sign_in::works(browser.app(), SignInMethod::EmailCode) => {
            panel.link("Continue with a mailed code", with_next("/login/code", here))
        }
        None => panel,
    };
    Ok(panel.link("Have an account? Sign in", with_next("/login", here)))
}

pub async fn decline_form(browser: Browser) -> Result<Panel> {
    let invited = invitations::preview(&browser.anonymous, &browser.params.secret("token")).await?;
    let panel = Panel::new(format!("Decline the invitation to {}?", invited.space_name), DECLINING);
    Ok(panel
        .form(Form::danger("Decline"))
        .link("Go back", browser.path.trim_end_matches("/decline")))
}

pub async fn decline(browser: Browser) -> Result<Panel> {
    declining::by_token(&browser.anonymous, browser.params.secret("token")).await?;
    Ok(Panel::new("You have declined", "The invitation's link no longer works."))
}

/// After a post, the panel gets the operation's own error, which would say the same again.
fn refused(browser: &Browser, panel: Panel, refusal: &Error) -> Panel {
    if browser.is_post {
        return panel;
    }
    panel.body(banner(
        Tone::Warning,
        html! { "It can't be accepted now. " (FormError::of(refusal).alone()) },
    ))
}

/// Adds the accept button. If joining would delete the user's unused tenant, asks about that too.
pub async fn with_acceptance(
    browser: &Browser,
    auth: &AuthContext,
    invited: &InvitationPreview,
    panel: Panel,
) -> Result<Panel> {
    if let Some(refusal) = &invited.refusal {
        return Ok(refused(browser, panel, refusal));
    }
    let panel = match joining::obstacle(auth, auth.self_access()?, invited).await? {
        Some(Obstacle::UnusedTenant(unused)) => {
            return Ok(asking_to_replace(browser, panel, &unused));
        }
        Some(Obstacle::TenantInUse) => panel.notice(format!(
            "You can belong to only one {}, and yours is in use. Before you accept, leave it, or delete it if you own it.",
            format::tenant_noun(browser.model())
        )),
        None => panel,
    };
    Ok(panel.form(Form::new("Accept invitation")))
}

pub fn asking_to_replace(browser: &Browser, panel: Panel, unused: &Space) -> Panel {
    let notice = html! {
        "You can belong to only one " (format::tenant_noun(browser.model())) ". Yours, "
        strong { bdi { (&*unused.name) } } ", looks unused: it has no projects, keys or other members. "
        "Joining deletes it, and you lose anything that you have kept in it."
    };
    panel
        .notice(notice)
        .form(Form::new("Delete it and join").hidden("replace_unused_tenant", "true"))
}

pub async fn accept(browser: Browser) -> Result<Redirect> {
    let token = browser.params.secret("token");
    let Some(auth) = &browser.user_auth else {
        return sign_up_invited(&browser).await;
    };
    let given =
        InvitationToken { token, replace_unused_tenant: browser.form.has("replace_unused_tenant") };
    let accepted = joining::accept(auth, Ok(given)).await?;
    Ok(Redirect::to(home_of(accepted.level, accepted.space_id)).with_flash("You have joined."))
}

pub async fn sign_up_invited(browser: &Browser) -> Result<Redirect> {
    let signup = input(sign_up::account(
        &browser.form,
        "invitation_token",
        Some(browser.params.get("token")),
    ))?;
    ways::arrive(
        browser,
        accounts::sign_up::with_password(&browser.anonymous, signup).await?,
        &browser.path,
    )
    .await
}

/// A form for joining, which first asks about an unused tenant if that would have to go.
pub async fn with_joining(
    browser: &Browser,
    auth: &AuthContext,
    panel: Panel,
    button: &str,
) -> Result<Panel> {
    Ok(match spaces::own_unused_tenant(auth, auth.self_access()?).await? {
        Some(unused) => asking_to_replace(browser, panel, &unused),
        None => panel.form(Form::new(button)),
    })
}
