//! A user's passkeys and linked accounts, for support to remove one that is lost.

use orgward_server::features::passkeys;
use orgward_server::features::social::identities;
use orgward_server::features::users::{self, User};
use uuid::Uuid;

use super::Admin;
use crate::components::prelude::*;
use crate::space::last_use;

pub async fn rows_of(admin: &Admin, user: &User) -> Result<Markup> {
    let (auth, id) = (&admin.auth, user.id.to_string());
    let remove = |kind, credential: Uuid| {
        html! {
            @if user.id != admin.user.id { (dialog_button("button risky", format!("/admin/users/{id}/{kind}/{credential}/remove"), "Remove")) }
        }
    };
    Ok(html! {
        @for passkey in passkeys::list_of(auth, admin.proof()?, &id).await? {
            (row("Passkey", titled(&passkey.name, last_use(admin, passkey.last_used_at), None), remove("passkeys", passkey.id)))
        }
        @for identity in identities::list_of(auth, admin.proof()?, &id).await? {
            (row("Linked account", titled(identity.provider_name(), identity.email.as_deref().unwrap_or_default(), None), remove("identities", identity.id)))
        }
    })
}

pub async fn remove_form(admin: Admin) -> Result<Panel> {
    let user = users::get(&admin.auth, admin.proof()?, &admin.item_id()).await?;
    let intro = "The sessions that began with it end. It may be their last way in, or their second factor, so be sure that it is them who ask.";
    let title = format!("Remove this way for {} to sign in?", user.name());
    Ok(Panel::new(title, intro).form(Form::danger("Remove").fields(admin.password_field().await?)))
}

pub async fn remove<const IS_PASSKEY: bool>(admin: Admin) -> Result<Redirect> {
    let (user, id, proof) =
        (admin.item_id(), admin.params.get("credential"), admin.confirmed().await);
    match IS_PASSKEY {
        true => passkeys::remove_for(&admin.auth, &user, id, proof).await?,
        false => identities::unlink_for(&admin.auth, &user, id, proof).await?,
    }
    Ok(Redirect::to(format!("/admin/users/{}", format::segment(&user)))
        .with_flash("It is removed."))
}
