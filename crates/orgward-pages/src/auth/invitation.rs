//! The page behind an invitation link. The visitor may be new, signed out, signed in, or signed in
//! to another account.

use orgward_server::access::AuthContext;
use orgward_server::features::accounts::joining;
use orgward_server::features::accounts::joining::Obstacle;
use orgward_server::features::invitations::{InvitationPreview, InvitationToken};
use orgward_server::features::spaces::Space;
use orgward_server::features::{accounts, invitations};

use super::{enter, sign_up};
use crate::components::prelude::*;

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
    if let Some(refusal) = &invited.refusal {
        return Ok(refused(&browser, panel, refusal));
    }
    Ok(match browser.user_auth.as_ref().and_then(|auth| Some((auth, auth.self_access().ok()?))) {
        Some((auth, me)) if me.has_email(&invited.email) => {
            with_acceptance(&browser, auth, &invited, panel).await?.link("Not now", "/app")
        }
        Some((_, me)) => panel
            .notice(format!(
                "This invitation is for {email}, and you are signed in as {}.",
                me.email()
            ))
            .form(Form::new("Switch account").to(with_next("/logout", here))),
        None => {
            let fields = [
                Field::email().fixed(email),
                Field::display_name()
                    .with_value(invited.display_name.as_deref().unwrap_or_default()),
                Field::new_password("password"),
            ];
            let panel = panel
                .form(Form::new("Create account and join").fields(fields))
                .link("Have an account? Sign in", with_next("/login", here));
            // Signing in through SSO also accepts the user's invitations to the provider's tenant.
            match super::sso::start_for(&browser, &invited.email, "/app").await? {
                Some(start) => panel.link("Use single sign-on", start),
                None => panel,
            }
        }
    })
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
        let invited = invitations::preview(&browser.anonymous, &token).await?;
        let signup =
            input(sign_up::account(&browser.form, "invitation_token", Some(token.expose())))?;
        return enter(
            &browser,
            accounts::sign_up::with_password(&browser.anonymous, signup).await?,
            &home_of(invited.level, invited.space_id),
        )
        .await;
    };
    let given =
        InvitationToken { token, replace_unused_tenant: browser.form.has("replace_unused_tenant") };
    let accepted = joining::accept(auth, Ok(given)).await?;
    Ok(Redirect::to(home_of(accepted.level, accepted.space_id)).with_flash("You have joined."))
}
