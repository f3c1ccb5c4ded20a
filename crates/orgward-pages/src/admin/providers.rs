//! The platform's sign-in providers.

use orgward_core::sign_in::SignInMethod;
use orgward_server::features::social::providers::{self, SignInProvider};

use super::Admin;
use crate::components::prelude::*;

const PROVIDERS: &str = "/admin/sign-in-providers";

pub async fn show(admin: Admin) -> Result<Page> {
    let all = providers::list(&admin.auth, admin.proof()?).await?;
    let rows = all.iter().map(|provider| {
        let href = |page| format!("{PROVIDERS}/{}/{page}", provider.id);
        [
            titled(&provider.name, &provider.issuer, None),
            copyable(&format!("the redirect URI of {}", &*provider.name), &provider.redirect_uri),
            if provider.enabled { badge(Tone::Good, "On") } else { badge(Tone::Plain, "Off") },
            menu(&provider.name, html! { (dialog_button("", href("edit"), "Edit")) (dialog_button("risky", href("delete"), "Remove")) }),
        ]
    });
    let is_on = admin.model().offers(SignInMethod::Social);
    let advice = match is_on {
        true => html! { "Add Google, Microsoft, GitHub or any OpenID provider." },
        false => format::with_code("The role model doesn't list `social` in `[sign_in] methods`."),
    };
    let page =
        Page::new("Sign-in providers", "Anyone can sign in with an account at one of these.");
    let page = page.actions(
        html! { @if is_on { (add_button(format!("{PROVIDERS}/new"), "Add a provider")) } },
    );
    Ok(page.body(table(
        ["Provider", "Redirect URI", "Status", ""],
        rows,
        empty(Icon::Door, "No providers", advice),
    )))
}

fn secret_field() -> Field {
    Field::input("password", "client_secret", "Client secret").completing("new-password")
}

pub async fn new_form(admin: Admin) -> Result<Panel> {
    let kinds = [
        ("google", "Google"),
        ("microsoft", "Microsoft"),
        ("github", "GitHub"),
        ("oidc", "Another OpenID provider"),
    ];
    let fields = [
        Field::select("kind", "Provider", kinds.map(|(kind, name)| Choice::new(kind, name))),
        Field::text("client_id", "Client ID"),
        secret_field(),
        Field::text("name", "Name").known_as("slug").optional_unlabelled().hint("For another OpenID provider: what its button says."),
        Field::input("url", "issuer", "Issuer").optional_unlabelled().hint("For another OpenID provider, one directory at Microsoft, or a GitHub Enterprise Server."),
    ];
    let intro = html! {
        "First register an app at the provider. Its redirect URI has the provider's name in lower case, such as "
        code { (providers::redirect_uri(admin.app(), "google")) } "."
    };
    Ok(Panel::new("Add a sign-in provider", intro)
        .form(Form::new("Add").fields(fields).fields(admin.password_field().await?)))
}

pub async fn create(admin: Admin) -> Result<Redirect> {
    let fields = ["kind", "client_id", "client_secret", "name", "issuer"].into_iter();
    let new = fields.filter_map(|name| Some((name, admin.form.non_blank(name)?))).collect();
    let added = providers::create(&admin.auth, admin.confirmed().await.and(input(new))).await?;
    Ok(Redirect::to(PROVIDERS).with_flash(format!("{} is on the sign-in page.", &*added.name)))
}

async fn named(admin: &Admin) -> Result<SignInProvider> {
    providers::get(&admin.auth, admin.proof()?, &admin.item_id()).await
}

pub async fn edit_form(admin: Admin) -> Result<Panel> {
    let provider = named(&admin).await?;
    let fields = [
        Field::text("name", "Name").with_value(&*provider.name),
        Field::text("client_id", "Client ID").with_value(&provider.client_id),
        secret_field().optional_unlabelled().hint("Leave it empty to keep the present one."),
        Field::select("enabled", "Status", [Choice::new(true, "On"), Choice::new(false, "Off")])
            .with_value(provider.enabled),
    ];
    let form = Form::editing(provider.version(), "Save")
        .fields(fields)
        .fields(admin.password_field().await?);
    Ok(Panel::new(format!("Edit {}", &*provider.name), "Turning it off signs nobody out.")
        .form(form))
}

pub async fn edit(admin: Admin) -> Result<Redirect> {
    let (form, old) = (&admin.form, named(&admin).await?);
    let patch = json!({
        "name": form.get("name"),
        "client_id": Some(form.get("client_id")).filter(|id| *id != old.client_id),
        "client_secret": form.non_blank("client_secret"),
        "enabled": form.get("enabled") == "true",
    });
    providers::update(&admin.auth, &admin.item_id(), admin.confirmed().await.and(input(patch)))
        .await?;
    Ok(Redirect::to(PROVIDERS).with_flash("The provider is saved."))
}

pub async fn delete_form(admin: Admin) -> Result<Panel> {
    let provider = named(&admin).await?;
    let intro = "Everyone who came through it is signed out, and needs another way in. Their linked accounts work again if you add it back.";
    Ok(Panel::new(format!("Remove {}?", &*provider.name), intro)
        .form(Form::confirming(provider.version(), "Remove")))
}

pub async fn delete(admin: Admin) -> Result<Redirect> {
    providers::delete(&admin.auth, &admin.item_id()).await?;
    Ok(Redirect::to(PROVIDERS).with_flash("The provider is removed."))
}
