//! Joining the tenant of one's address's domain.

use orgward_server::features::sso::domains::JoinPolicy;
use orgward_server::features::sso::domains::joining::{self, JoinOffer};

use super::TEAMS;
use crate::auth::with_joining;
use crate::components::prelude::*;

pub fn href(offer: &JoinOffer) -> String {
    format!("{TEAMS}/offers/{}/join", offer.space_id)
}

pub fn label(offer: &JoinOffer) -> &'static str {
    if offer.join == JoinPolicy::Request { "Ask to join" } else { "Join" }
}

pub async fn of(me: &SignedIn) -> Result<Option<JoinOffer>> {
    joining::offer(&me.auth, me.self_access()?).await
}

pub async fn list(me: &SignedIn) -> Result<Markup> {
    let Some(offer) = of(me).await? else { return Ok(html! {}) };
    let row = [
        identity(
            &offer.space_name,
            format!("Open to addresses at {}", me.user.email.domain()),
            None,
        ),
        html! { (format::humanize(&offer.role)) },
        if offer.requested {
            badge(Tone::Warning, "Waiting for approval")
        } else {
            dialog_button("button small primary", href(&offer), label(&offer))
        },
    ];
    Ok(section("You can join", html! {}, table(["Name", "Role", ""], [row], html! {})))
}

pub async fn form(me: SignedIn) -> Result<Panel> {
    let offer = of(&me).await?.filter(|offer| offer.space_id.to_string() == me.item_id());
    let Some(offer) = offer else {
        return Ok(Panel::new("This team is not open to you", "").done(TEAMS));
    };
    let intro = html! {
        "Its members see your name and address. "
        @if offer.join == JoinPolicy::Request { "If one of them approves, you join as " } @else { "You join as " }
        strong { (format::humanize(&offer.role)) } "."
    };
    with_joining(
        &me,
        &me.auth,
        Panel::new(format!("Join {}", &*offer.space_name), intro),
        label(&offer),
    )
    .await
}

pub async fn join(me: SignedIn) -> Result<Redirect> {
    let outcome =
        joining::join(&me.auth, &me.item_id(), Ok(me.form.has("replace_unused_tenant"))).await?;
    let (page, notice) = match outcome.member {
        Some(joined) => (home_of(joined.level, joined.space_id), "You have joined."),
        None => (TEAMS.to_owned(), "Your request waits for a decision."),
    };
    Ok(Redirect::to(me.query.non_blank("next").filter(|next| *next != "/app").unwrap_or(&page))
        .with_flash(notice))
}
