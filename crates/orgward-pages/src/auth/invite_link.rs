//! The page behind an invitation link that many people can join by.

use orgward_server::features::invitations::InvitationToken;
use orgward_server::features::invite_links::joining;

use super::invitation;
use crate::components::prelude::*;

pub async fn form(browser: Browser) -> Result<Panel> {
    let link = joining::preview(browser.app(), &browser.params.secret("token")).await?;
    let intro = html! {
        "With this link you join this " (format::noun(browser.model(), link.level)) " as " strong { (format::humanize(&link.role)) } "."
        @if let Some(domains) = &link.domains { " It takes a verified address at " (domains.join(" or ")) "." }
    };
    let panel = Panel::new(format!("Join {}", &*link.space_name), intro);
    let Some(auth) = &browser.user_auth else {
        return invitation::for_newcomer(&browser, panel, None, "").await;
    };
    let me = SignedIn::new(browser.clone()).await?;
    if me.self_access()?.role_in(link.space_id).is_some() {
        return Ok(panel
            .notice("You are a member already.")
            .done(home_of(link.level, link.space_id)));
    }
    let panel =
        panel.body(html! { p { "You are signed in as " strong { (&*me.user.email) } "." } });
    let panel = match link.domains.is_some() && !me.user.email_verified {
        true => panel.notice(html! { "First " a href="/app/account" { "verify your address" } " with the link that we mail you. Then come back to this page." }),
        false => panel,
    };
    Ok(invitation::with_joining(&browser, auth, panel, "Join").await?.link("Not now", "/app"))
}

pub async fn join(browser: Browser) -> Result<View> {
    let Some(auth) = &browser.user_auth else {
        let signed_up = View::from(invitation::sign_up_invited(&browser).await?);
        let waits = joining::preview(browser.app(), &browser.params.secret("token"))
            .await
            .is_ok_and(|link| link.domains.is_some());
        return Ok(if waits {
            signed_up.with_cookie(Cookie::Joining, browser.path.clone())
        } else {
            signed_up
        });
    };
    let given = InvitationToken {
        token: browser.params.secret("token"),
        replace_unused_tenant: browser.form.has("replace_unused_tenant"),
    };
    let accepted = joining::accept(auth, Ok(given)).await?;
    Ok(Redirect::to(home_of(accepted.level, accepted.space_id))
        .with_flash("You have joined.")
        .into())
}
