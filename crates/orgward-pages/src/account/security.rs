//! The user's password and sessions.

use orgward_core::sign_in::SignInMethod;
use orgward_server::features::accounts::password::{self};
use orgward_server::features::accounts::{credentials, profile, totp};
use orgward_server::features::{sessions, sign_in};

use super::SECURITY;
use crate::components::prelude::*;

pub async fn show(me: SignedIn) -> Result<Page> {
    let totp = totp::own_status(&me.auth, me.self_access()?).await?;
    let has_password = profile::get(&me.auth, me.self_access()?).await?.has_password;
    let all = Paging { limit: Paging::MAX_LIMIT, cursor: None };
    let mut sessions = sessions::list(&me.auth, me.self_access()?, &all).await?.data;
    sessions.sort_by_key(|session| std::cmp::Reverse((session.current, session.created_at)));
    let sign_ins = sessions.iter().map(|session| [
        html! { (device(session.user_agent.as_deref())) " " @if session.current { (badge(Tone::Good, "This one")) } @else if session.client_id.is_some() { (badge(Tone::Plain, "In an app")) } },
        muted(format::method(session.method)),
            muted(session.ip_address.as_deref().unwrap_or("Unknown")),
        muted(format::relative(session.created_at, me.now())),
        html! { @if !session.current { (dialog_button("button small", format!("{SECURITY}/sign-ins/{}/end", session.id), "Sign out")) } },
    ]);
    Ok(Page::new("Security", "How you sign in, and where you are signed in.").body(html! {
        (rows(html! {
            @if has_password {
                (row("Password", muted("Changing it signs you out everywhere."), html! {
                    (dialog_button("button", format!("{SECURITY}/password"), "Change password"))
                    @if me.model().sign_in_methods.len() > 1 { (dialog_button("button risky", format!("{SECURITY}/password/remove"), "Remove password")) }
                }))
            } @else if me.model().offers(SignInMethod::Password) {
                (row("Password", muted("Not set"), dialog_button("button", format!("{SECURITY}/password"), "Set a password")))
            }
            @if totp.enabled {
                (row("Two-step sign-in", badge(Tone::Good, "On"), dialog_button("button risky", format!("{SECURITY}/totp/off"), "Turn off")))
                (row("Recovery codes", format!("{} left", totp.recovery_codes_left), dialog_button("button", format!("{SECURITY}/totp/codes"), "Replace codes")))
            } @else {
                (row("Two-step sign-in", muted("Off. With it, signing in also takes a code from an app on your phone."), dialog_button("button", format!("{SECURITY}/totp"), "Set up")))
            }
        }))
        (super::passkeys::list(&me).await?)
        (super::identities::list(&me).await?)
        (section(
            "Sessions",
            dialog_button("button", format!("{SECURITY}/sign-ins/end"), "Sign out everywhere"),
            table(["Device", "Method", "Address", "Signed in", ""], sign_ins, html! {}),
        ))
    }))
}

/// Guesses the browser and system from a user agent, which a client can set to anything. The order
/// of the lists matters, because a user agent also names the products that it derives from.
pub fn device(user_agent: Option<&str>) -> String {
    let agent = user_agent.unwrap_or("Unknown");
    let find = |known: &[(&str, &'static str)]| {
        known.iter().find(|(sign, _)| agent.contains(sign)).map(|(_, name)| *name)
    };
    let browser = find(&[
        ("Edg", "Edge"),
        ("OPR/", "Opera"),
        ("Firefox/", "Firefox"),
        ("Chrome/", "Chrome"),
        ("Safari/", "Safari"),
    ]);
    let system = find(&[
        ("iPhone", "iPhone"),
        ("iPad", "iPad"),
        ("Android", "Android"),
        ("Windows", "Windows"),
        ("Mac OS", "macOS"),
        ("CrOS", "ChromeOS"),
        ("Linux", "Linux"),
    ]);
    match browser.zip(system) {
        Some((browser, system)) => format!("{browser} on {system}"),
        None => agent.chars().take(40).collect(),
    }
}

pub async fn password_form(me: SignedIn) -> Result<Panel> {
    me.self_access()?.require_non_sso_session()?;
    if !profile::get(&me.auth, me.self_access()?).await?.has_password {
        sign_in::require_offered(me.model(), SignInMethod::Password)?;
        credentials::may_change(&me.auth).await?;
        let fields = [Field::email().fixed(&me.user.email), Field::new_password("new_password")];
        let form = Form::new("Set password").fields(fields).fields(me.password_field().await?);
        return Ok(
            Panel::new("Set a password", "You'll be signed out everywhere, here too.").form(form)
        );
    }
    let fields = [
        Field::email().fixed(&me.user.email),
        Field::password("current_password", "Current password"),
        Field::new_password("new_password"),
    ];
    Ok(Panel::new("Change your password", "You'll be signed out everywhere, here too.")
        .form(Form::new("Change password").fields(fields)))
}

pub async fn change_password(me: SignedIn) -> Result<Redirect> {
    let current = me.form.has("current_password").then(|| me.form.get("current_password"));
    let change = json!({"current_password": current, "new_password": me.form.get("new_password")});

    password::change(&me.auth, input(change)?).await?;
    Ok(Redirect::to("/login?after=password").signed_out())
}

pub async fn remove_password_form(me: SignedIn) -> Result<Panel> {
    credentials::may_change(&me.auth).await?;
    let intro = "You then sign in only in your other ways. Your other sessions that began with the password end.";
    Ok(Panel::new("Remove your password?", intro)
        .form(Form::danger("Remove password").fields(me.password_field().await?)))
}

pub async fn remove_password(me: SignedIn) -> Result<Redirect> {
    password::remove(&me.auth, me.confirmation()).await?;
    Ok(Redirect::to(SECURITY).with_flash("Your password is removed."))
}

pub async fn end_form(me: SignedIn) -> Result<Panel> {
    let all = Paging { limit: Paging::MAX_LIMIT, cursor: None };
    let sessions = sessions::list(&me.auth, me.self_access()?, &all).await?.data;
    let session = sessions.iter().find(|session| session.id.to_string() == me.item_id());
    let Some(session) = session else {
        return Ok(Panel::new("That device is signed out already", "").done(SECURITY));
    };
    let intro = html! {
        "It signed in " (format::relative(session.created_at, me.now()))
        @if let Some(address) = &session.ip_address { " from " (address) } ", and will have to sign in again."
    };
    Ok(Panel::new(format!("Sign out {}?", device(session.user_agent.as_deref())), intro)
        .form(Form::danger("Sign it out")))
}

pub async fn end(me: SignedIn) -> Result<Redirect> {
    sessions::revoke(&me.auth, &me.item_id()).await?;
    Ok(Redirect::to(SECURITY).with_flash("That device is signed out."))
}

pub async fn end_all_form(_: SignedIn) -> Result<Panel> {
    Ok(Panel::new("Sign out everywhere?", "All your sessions end, including this one.")
        .form(Form::danger("Sign out everywhere")))
}

pub async fn end_all(me: SignedIn) -> Result<Redirect> {
    sessions::revoke_all(&me.auth).await?;
    Ok(Redirect::to("/login").signed_out())
}
