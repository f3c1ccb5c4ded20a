//! The user's accounts at sign-in providers.

use orgward_server::features::accounts::credentials;
use orgward_server::features::sealed::Sealed;
use orgward_server::features::social::{flow, identities, providers};

use super::SECURITY;
use crate::components::prelude::*;
use crate::space::last_use;

pub async fn list(me: &SignedIn) -> Result<Markup> {
    let (all, offered) =
        (identities::list(&me.auth, me.self_access()?).await?, providers::offered(me.app()).await?);
    if all.is_empty() && offered.is_empty() {
        return Ok(html! {});
    }
    let rows = all.iter().map(|identity| {
        [
            titled(identity.provider_name(), identity.email.as_deref().unwrap_or_default(), None),
            muted(format::date(identity.created_at)),
            last_use(me, identity.last_used_at),
            dialog_button(
                "button small",
                format!("{SECURITY}/identities/{}/unlink", identity.id),
                "Unlink",
            ),
        ]
    });
    let none = empty(Icon::Door, "No linked accounts", "Link one, and sign in with it.");
    let add = html! { @if !offered.is_empty() { (dialog_button("button", format!("{SECURITY}/identities/new"), "Link an account")) } };
    Ok(section("Linked accounts", add, table(["Provider", "Linked", "Last used", ""], rows, none)))
}

pub async fn new_form(me: SignedIn) -> Result<Panel> {
    credentials::may_change(&me.auth).await?;
    let offered = providers::offered(me.app()).await?;
    let choices = offered.iter().map(|provider| Choice::new(&provider.slug, &*provider.name));
    let provider = Field::one_of("provider", "Provider", choices)
        .with_values(offered.first().map(|first| &first.slug));
    let form = Form::new("Continue").fields([provider]).fields(me.password_field().await?);
    Ok(Panel::new(
        "Link an account",
        "You sign in at the provider next. Whoever can do that can then sign in here as you.",
    )
    .form(form))
}

pub async fn link(me: SignedIn) -> Result<View> {
    let (request, url) =
        flow::start_linking(&me.auth, me.form.get("provider"), SECURITY, me.confirmation()).await?;
    Ok(me.leave_for(&url).with_cookie(Cookie::Social, request.seal(me.app())?))
}

pub async fn unlink_form(me: SignedIn) -> Result<Panel> {
    let mut all = identities::list(&me.auth, me.self_access()?).await?.into_iter();
    let identity = all
        .find(|identity| identity.id.to_string() == me.item_id())
        .ok_or_else(|| Error::not_found("identity"))?;
    credentials::may_change(&me.auth).await?;
    let title = format!("Unlink your account at {}?", identity.provider_name());
    Ok(Panel::new(title, "Your other sessions that began with it end.")
        .form(Form::danger("Unlink").fields(me.password_field().await?)))
}

pub async fn unlink(me: SignedIn) -> Result<Redirect> {
    identities::unlink(&me.auth, &me.item_id(), me.confirmation()).await?;
    Ok(Redirect::to(SECURITY).with_flash("The account is unlinked."))
}
