//! The user's name and email, and deleting the account.

use orgward_server::features::accounts::profile::{self, EmailOutcome};
use orgward_server::features::accounts::{credentials, verification};
use serde_json::Value;

use super::PROFILE;
use crate::components::prelude::*;

pub async fn show(me: SignedIn) -> Result<Page> {
    let (account, user) = (profile::get(&me.auth, me.self_access()?).await?, &me.user);
    let email = html! {
        (&*user.email) " "
        @if user.email_verified { (badge(Tone::Good, "Verified")) } @else { (badge(Tone::Warning, "Not verified")) }
        @if let Some(pending) = &account.pending_email { small { "Changes to " (&**pending) " when you follow the link that we mailed there." } }
    };
    let may_verify = !user.email_verified && me.app().settings.mail_server.is_some();
    Ok(Page::new("Profile", "How others on your teams see you.").body(html! {
        (rows(html! {
            (row("Name", user.display_name.as_deref().map_or(muted("Not set"), |name| html! { bdi { (name) } }), dialog_button("button", "/app/account/name", "Change name")))
            (row("Email", email, html! {
                @if may_verify { (post_button(&me, "button", "/app/account/verify", "Mail me a link")) }
                (dialog_button("button", "/app/account/email", "Change email"))
            }))
        }))
        (section("Danger zone", html! {}, rows(row(
            "Delete account",
            muted("You leave every team, and your personal data is erased."),
            dialog_button("button risky", "/app/account/delete", "Delete account"),
        ))))
    }))
}

async fn update(me: &SignedIn, patch: Value) -> Result<EmailOutcome> {
    profile::update(&me.auth, input(patch)?).await
}

pub async fn name_form(me: SignedIn) -> Result<Panel> {
    let field = Field::display_name().with_values(me.user.display_name.as_deref());
    Ok(Panel::new("Change your name", "")
        .form(Form::editing(me.user.version(), "Save").fields([field])))
}

pub async fn rename(me: SignedIn) -> Result<Redirect> {
    update(&me, json!({"display_name": me.form.non_blank("display_name")})).await?;
    Ok(Redirect::to(PROFILE).with_flash("Your name is saved."))
}

pub async fn email_form(me: SignedIn) -> Result<Panel> {
    credentials::may_change(&me.auth).await?;
    let intro = me.app().settings.mail_server.as_ref().map_or(
        "You sign in with it from now on.",
        |_| "It changes when you follow the link that we mail there.",
    );
    let mut field = Field::input("email", "email", "New address");
    if let Some(pending) = profile::get(&me.auth, me.self_access()?).await?.pending_email {
        field = field
            .hint(format!("To cancel the change to {}, enter your present address.", &*pending));
    }
    let form = Form::new("Change email").fields([field]).fields(me.password_field().await?);
    Ok(Panel::new("Change your email", intro).form(form))
}

pub async fn change_email(me: SignedIn) -> Result<Redirect> {
    let password = me.form.has("current_password").then(|| me.form.get("current_password"));
    let patch = json!({"email": me.form.get("email"), "current_password": password});
    Ok(Redirect::to(PROFILE).with_flash(match update(&me, patch).await? {
        EmailOutcome::LinkSent => "A link is on its way to the new address.",
        EmailOutcome::Changed => "Your address is saved.",
        EmailOutcome::ChangeCancelled => "The change is cancelled, and its link no longer works.",
        EmailOutcome::Unchanged => "That is your address already.",
    }))
}

pub async fn send_verification(me: SignedIn) -> Result<Redirect> {
    Ok(Redirect::to(PROFILE).with_flash(match verification::send_verification(&me.auth).await? {
        true => "A link is on its way.",
        false => "Your address is verified already.",
    }))
}

pub async fn delete_form(me: SignedIn) -> Result<Panel> {
    let (model, self_access) = (me.model(), me.self_access()?);
    self_access.require_non_sso_session()?;
    let mut owned = me.tenants().await?;
    owned.retain(|tenant| {
        self_access.role_in(tenant.id).map(|role| role.id)
            == model.level(tenant.level).map(|rules| rules.top_role())
    });
    let owned: Vec<_> = owned.iter().map(|tenant| &*tenant.name).collect();
    let typed = Field::text("confirm", format!("Type {} to confirm", &*me.user.email));
    let panel = Panel::new(
        "Delete your account?",
        "You leave every team, and your name and address are erased, from audit logs too. This can't be undone.",
    );
    let panel = panel
        .form(Form::danger("Delete account").fields([typed]).fields(me.password_field().await?));
    Ok(match owned.is_empty() {
        true => panel,
        false => panel.notice(format!(
            "You own {}. Where you are the only owner, hand over ownership or delete it first.",
            owned.join(", ")
        )),
    })
}

pub async fn delete(me: SignedIn) -> Result<Redirect> {
    me.form.require_typed(&me.user.email)?;
    profile::delete(&me.auth, me.confirmation()).await?;
    Ok(Redirect::to("/login?after=deletion").signed_out())
}
