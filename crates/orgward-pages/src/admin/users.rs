//! The back office's pages for user accounts.

use orgward_core::sign_in::SignInMethod;
use orgward_server::features::accounts::{password, totp};
use orgward_server::features::checks;
use orgward_server::features::users::{self, NewUser, User};
use orgward_server::fields::{Status, SystemRole};
use serde_json::Value;

use super::{Admin, status_badge};
use crate::components::prelude::*;

const KEYS_STAY: &str =
    "API keys that they made go on working, except for the scopes that manage a team.";

fn href(user: &User) -> String {
    format!("/admin/users/{}", user.id)
}

pub async fn show(admin: Admin) -> Result<Page> {
    let query = &admin.query;
    let filter = input(
        json!({"q": query.non_blank("q"), "status": query.non_blank("status"), "system_role": query.non_blank("role")}),
    )?;
    let list = users::list(&admin.auth, admin.proof()?, filter, &query.paging()).await?;
    let rows = list.data.iter().map(|user| [
        identity(user.name(), html! { @if user.display_name.is_some() { (&*user.email) } }, Some(href(user))),
        html! { (status_badge(user.status)) @if user.system_role == SystemRole::Admin { " " (badge(Tone::Plain, "Administrator")) } },
        muted(format::date(user.created_at)),
    ]);
    let filters = html! {
        (search_filter(&admin, "q", "Search by name, email or ID"))
        (select_filter(&admin, "status", "Any status", ["active", "suspended"].map(Choice::named)))
        (select_filter(&admin, "role", "Everyone", [Choice::new("admin", "Administrators")]))
    };
    let none = empty(
        Icon::People,
        "Nobody matches",
        "Try another part of a name or an address, or a whole ID.",
    );
    let page = Page::new("Users", "Every account of this installation.")
        .actions(add_button("/admin/users/new", "New user"));
    Ok(page.body(filtered(
        filters,
        html! { (table(["User", "Status", "Created"], rows, none)) (pager(&admin, &list)) },
    )))
}

async fn named(admin: &Admin) -> Result<User> {
    users::get(&admin.auth, admin.proof()?, &admin.item_id()).await
}

pub async fn show_one(admin: Admin) -> Result<Page> {
    let (auth, user) = (&admin.auth, named(&admin).await?);
    let has_totp = totp::status_of(auth, admin.proof()?, user.id).await?.enabled;
    let held = checks::spaces_of_user(auth, admin.proof()?, user.id, &admin.query.paging()).await?;
    let spaces = held.data.iter().map(|held| {
        let (space, noun) = (&held.space, format::noun(admin.model(), held.space.level));
        [
            identity(&space.name, format::capital(&noun), Some(home_of(space.level, space.id))),
            html! { (format::humanize(&held.role)) },
        ]
    });
    // Administrators get no buttons for their own account, so they can't lock themselves out here.
    let act = |class, page, label| html! { @if user.id != admin.user.id { (dialog_button(class, format!("{}/{page}", href(&user)), label)) } };
    let (is_active, is_admin) =
        (user.status == Status::Active, user.system_role == SystemRole::Admin);
    let log = html! { a.button href={ "/admin/audit?actor=" (format::segment(&user.email)) } { "See their activity" } };
    Ok(Page::new(user.name(), html! { "Since " (format::date(user.created_at)) }).back_link("Users", "/admin/users").actions(log).body(html! {
        (rows(html! {
            (fact("Email", html! { (&*user.email) " " @if user.email_verified { (badge(Tone::Good, "Verified")) } @else { (badge(Tone::Warning, "Not verified")) } }))
            (fact("ID", copyable("the ID", &user.id.to_string())))
            @if let Some(id) = &user.external_id { (fact("External ID", copyable("the external ID", id))) }
            (row("Status", status_badge(user.status), if is_active { act("button risky", "status", "Suspend") } else { act("button", "status", "Reactivate") }))
            (row("System role", if is_admin { "Platform administrator" } else { "User" }, act("button", "role", if is_admin { "Make a user" } else { "Make an administrator" })))
            @if admin.model().offers(SignInMethod::Password) { (row("Password", muted("A reset link lets its holder set one."), act("button", "reset-link", "Issue a reset link"))) }
            (super::credentials::rows_of(&admin, &user).await?)
            (row("Two-step sign-in", if has_totp { "On" } else { "Off" }, html! { @if has_totp { (act("button risky", "totp-off", "Turn off")) } }))
        }))
        (section("Belongs to", html! {}, html! {
            (table(["Name", "Role"], spaces, empty(Icon::Box, "Nothing yet", "A member of a team can invite them.")))
            (pager(&admin, &held))
        }))
        @if user.id != admin.user.id {
            (section("Danger zone", html! {}, rows(row("Delete account", muted("Their personal data is erased."), act("button risky", "delete", "Delete account")))))
        }
    }))
}

pub async fn new_form(_: Admin) -> Result<Panel> {
    let fields = [
        Field::input("email", "email", "Email"),
        Field::text("display_name", "Name").optional(),
        Field::text("external_id", "External ID").optional(),
    ];
    Ok(Panel::new(
        "New user",
        "They have no password until they reset it, or you issue them a link.",
    )
    .form(Form::new("Create user").fields(fields)))
}

pub async fn create(admin: Admin) -> Result<Redirect> {
    let form = &admin.form;
    let new: NewUser = input(
        json!({"email": form.get("email"), "display_name": form.non_blank("display_name"), "external_id": form.non_blank("external_id")}),
    )?;

    let user = users::create(&admin.auth, new).await?;
    Ok(Redirect::to(href(&user)).with_flash("The user is created."))
}

async fn update(admin: &Admin, patch: Result<Value>) -> Result<Redirect> {
    let (name, patch) = (admin.item_id(), patch.and_then(input));
    let user = users::update(&admin.auth, &name, patch).await?;
    Ok(Redirect::to(href(&user)).with_flash("Saved."))
}

pub async fn status_form(admin: Admin) -> Result<Panel> {
    let user = named(&admin).await?;
    Ok(match user.status {
        Status::Active => Panel::new(
            format!("Suspend {}?", user.name()),
            format!("They are signed out, can't sign in, and may do nothing anywhere. Their roles stay. The invitations that they sent can't be accepted, and the webhooks, log streams and SCIM tokens that they set up stop. {KEYS_STAY}"),
        )
        .form(Form::danger("Suspend").hidden("status", "suspended")),
        Status::Suspended => Panel::new(
            format!("Reactivate {}?", user.name()),
            "They can sign in again, with the roles that they had.",
        )
        .form(Form::new("Reactivate").hidden("status", "active")),
    })
}

pub async fn set_status(admin: Admin) -> Result<Redirect> {
    let patch = input(json!({"status": admin.form.get("status")}));
    let user = users::update(&admin.auth, &admin.item_id(), patch).await?;
    Ok(Redirect::to(href(&user)).with_flash(super::status_notice(user.name(), user.status)))
}

pub async fn role_form(admin: Admin) -> Result<Panel> {
    let user = named(&admin).await?;
    let unproved = if user.is_vouched_for() {
        ""
    } else {
        " Their address is not verified, so anyone may have signed up with it."
    };
    Ok(match user.system_role {
        SystemRole::User => Panel::new(
            format!("Make {} an administrator?", user.name()),
            format!("They get the back office, and can do everything in every team.{unproved}"),
        )
        .form(
            Form::danger("Make an administrator")
                .hidden("system_role", "admin")
                .fields(admin.password_field().await?),
        ),
        SystemRole::Admin => Panel::new(
            format!("Make {} an ordinary user?", user.name()),
            "They lose the back office, and keep their own roles.",
        )
        .form(
            Form::new("Make a user")
                .hidden("system_role", "user")
                .fields(admin.password_field().await?),
        ),
    })
}

pub async fn set_role(admin: Admin) -> Result<Redirect> {
    let patch = json!({"system_role": admin.form.get("system_role")});
    update(&admin, admin.confirmed().await.map(|_| patch)).await
}

pub async fn reset_form(admin: Admin) -> Result<Panel> {
    let title = format!("Issue a reset link for {}?", named(&admin).await?.name());
    Ok(Panel::new(
        title,
        "Anyone who has the link can set this user's password, so check who you give it to.",
    )
    .form(Form::new("Issue link").fields(admin.password_field().await?)))
}

pub async fn issue_reset_link(admin: Admin) -> Result<Panel> {
    let (user, name, proof) = (named(&admin).await?, admin.item_id(), admin.confirmed().await);
    let link = password::issue_reset_link(&admin.auth, &name, proof).await?;
    Ok(Panel::new("Their reset link", "It works once, for an hour.")
        .body(copyable("the link", link.url.expose()))
        .done(href(&user)))
}

pub async fn totp_form(admin: Admin) -> Result<Panel> {
    let title = format!("Turn off two-step sign-in for {}?", named(&admin).await?.name());
    Ok(Panel::new(
        title,
        "For someone who has lost their device and their recovery codes. Be sure that it is them.",
    )
    .form(Form::danger("Turn off").fields(admin.password_field().await?)))
}

pub async fn turn_off_totp(admin: Admin) -> Result<Redirect> {
    let (user, name, proof) = (named(&admin).await?, admin.item_id(), admin.confirmed().await);
    totp::turn_off_for(&admin.auth, &name, proof).await?;
    Ok(Redirect::to(href(&user)).with_flash("Their two-step sign-in is off."))
}

pub async fn delete_form(admin: Admin) -> Result<Panel> {
    let user = named(&admin).await?;
    let form = Form::danger("Delete account")
        .fields([Field::text("confirm", format!("Type {} to confirm", &*user.email))]);
    Ok(Panel::new(
        format!("Delete {}?", user.name()),
        format!("They leave every team, and are erased from every audit log. This can't be undone. {KEYS_STAY}"),
    )
    .form(form))
}

pub async fn delete(admin: Admin) -> Result<Redirect> {
    admin.form.require_typed(&named(&admin).await?.email)?;
    users::delete(&admin.auth, &admin.item_id()).await?;
    Ok(Redirect::to("/admin/users").with_flash("The account is deleted."))
}
