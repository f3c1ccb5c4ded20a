//! The page for a new user who could join a team, now or once their address is verified.

use orgward_server::features::accounts::joining;
use orgward_server::features::sessions::NextStep;
use orgward_server::features::spaces;
use orgward_server::features::sso::domains;

use crate::account::join_offer;
use crate::components::prelude::*;

pub const PATH: &str = "/signup/invited";

/// Tells the user how to accept their pending invitation, if they have one.
pub async fn advice(me: &SignedIn) -> Result<Option<Markup>> {
    let step = joining::own_next_step(&me.auth, me.self_access()?).await?;
    if step.is_none()
        && me.app().settings.mail_server.is_some()
        && domains::joining::awaits_verification(&me.auth, me.self_access()?).await?
    {
        return Ok(Some(html! {
            "People at " strong { (me.user.email.domain()) } " have a team here. To join it, first "
            a href="/app/account" { "verify your address" } " with the link that we mail you."
        }));
    }
    Ok(step.map(|step| html! {
        "An invitation is waiting for " strong { (&*me.user.email) } ". "
        @match step {
            NextStep::VerifyEmail => {
                "Open its link, or " a href="/app/account" { "verify your address" } " with the link that we mail you. "
                @if me.model().invitations.join_on_signup { "You then join at once." } @else { "You can then accept it." }
            }
            NextStep::OpenInvitation => "To join, open its link. If you don't have that, ask whoever invited you.",
        }
    }))
}

pub async fn form(browser: Browser) -> Result<Panel> {
    let me = SignedIn::new(browser).await?;
    let (noun, next) = (format::tenant_noun(me.model()), local_path(me.query.get("next")));
    let (advice, offer) = (advice(&me).await?, join_offer::of(&me).await?);
    let waiting = joining::invitations_waiting(&me.auth, me.self_access()?).await?;
    if advice.is_none() && offer.is_none() && waiting.is_empty() {
        return Ok(Panel::new("Your account is ready", "").done(next));
    }
    let teams = html! {
        @if let Some(offer) = &offer {
            a.button.primary href=(with_next(&join_offer::href(offer), next)) { span { (join_offer::label(offer)) " " bdi { (&*offer.space_name) } } }
        }
        @for invited in &waiting {
            a.button.primary href={ "/app/account/teams/invitations/" (invited.id) "/accept" } { span { "Join " bdi { (invited.space_name) } } }
        }
    };
    let is_invited =
        !waiting.is_empty() || joining::own_next_step(&me.auth, me.self_access()?).await?.is_some();
    let title = if is_invited { "You are invited" } else { "Your team is here" };
    let mut panel =
        Panel::new(title, advice.unwrap_or_default()).body(html! { div.other-ways { (teams) } });
    if me.model().signup.creates_tenant && me.tenants().await?.is_empty() {
        let name = Field::text("name", format!("Or name your own {noun}"))
            .with_value(me.query.get("name"));
        panel = panel.form(Form::secondary("Create it instead").fields([name]));
    }
    Ok(panel.link("Continue for now", next))
}

/// Creates the tenant that sign-up skipped because of the invitation.
pub async fn create_tenant(browser: Browser) -> Result<Redirect> {
    let me = SignedIn::new(browser).await?;
    let (level, new) = (me.model().levels()[0].level, input(json!({"name": me.form.get("name")}))?);
    spaces::create_tenant(&me.auth, level, Ok(new)).await?;
    Ok(Redirect::to(me.query.get("next")))
}
