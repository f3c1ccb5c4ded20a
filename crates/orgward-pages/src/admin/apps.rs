//! The apps that sign their users in through Orgward.

use orgward_core::time::Duration;
use orgward_server::features::oidc::clients::{self, IssuedOidcClient, OidcClient};
use serde_json::Value;

use super::Admin;
use crate::components::prelude::*;

const APPS: &str = "/admin/apps";

pub async fn show(admin: Admin) -> Result<Page> {
    let list = clients::list(&admin.auth, admin.proof()?, &admin.query.paging()).await?;
    let rows = list.data.iter().map(|client| {
        let href = |page| format!("{APPS}/{}/{page}", client.id);
        let items = html! {
            (dialog_button("", href("edit"), "Edit"))
            @if !client.public { (dialog_button("", href("rotate"), "Rotate the secret")) }
            (dialog_button("risky", href("delete"), "Delete"))
        };
        [
            titled(&client.name, html! { code.bare { (client.id) } }, None),
            chips(&client.redirect_uris, 2),
            menu(&client.name, items),
        ]
    });
    let none = empty(
        Icon::Door,
        "No apps yet",
        "Register yours, and sign its users in with any OpenID Connect library.",
    );
    let page = Page::new("Apps", "They sign their users in here, with OpenID Connect.")
        .actions(add_button(format!("{APPS}/new"), "Register an app"));
    Ok(page.body(html! { (table(["App", "Returns to", ""], rows, none)) (pager(&admin, &list)) }))
}

fn fields(client: Option<&OidcClient>) -> [Field; 3] {
    let lines = |of: fn(&OidcClient) -> &Vec<String>| {
        client.map(|client| of(client).join("\n")).unwrap_or_default()
    };
    [
        Field::text("name", "Name")
            .with_value(client.map_or("", |client| &client.name))
            .hint("Users see it as they sign in."),
        Field::lines("redirect_uris", "Redirect URIs", 2)
            .with_value(lines(|client| &client.redirect_uris))
            .placeholder("https://app.example.com/callback")
            .hint("One on each line."),
        Field::lines("post_logout_redirect_uris", "After signing out", 2)
            .with_value(lines(|client| &client.post_logout_redirect_uris))
            .optional(),
    ]
}

fn typed(form: &Values) -> Value {
    json!({"name": form.get("name"), "redirect_uris": form.lines("redirect_uris"), "post_logout_redirect_uris": form.lines("post_logout_redirect_uris")})
}

fn issued(admin: &Admin, IssuedOidcClient { client, client_secret }: IssuedOidcClient) -> Panel {
    let value =
        |name: &str, text: &str| html! { div.field { strong { (name) } (copyable(name, text)) } };
    let intro = if client_secret.is_some() { "The secret is shown this once." } else { "" };
    Panel::new("Give these to your app", intro).done(APPS).body(html! { div.stack {
        (value("Issuer", &admin.app().settings.public_url))
        (value("Client ID", &client.id.to_string()))
        @if let Some(secret) = client_secret { (value("Client secret", &secret)) }
    } })
}

pub async fn new_form(admin: Admin) -> Result<Panel> {
    let kinds = [
        Choice::new("server", "On a server, which keeps a secret"),
        Choice::new("public", "In a browser or on a device"),
    ];
    let form = Form::new("Register")
        .fields(fields(None))
        .fields([Field::select("kind", "It runs", kinds)]);
    Ok(Panel::new(
        "Register an app",
        "Users aren't asked for their consent, so register only your own.",
    )
    .form(form.fields(admin.password_field().await?)))
}

pub async fn create(admin: Admin) -> Result<Panel> {
    let (mut new, proof) = (typed(&admin.form), admin.confirmed().await);
    new["public"] = (admin.form.get("kind") == "public").into();
    let created = clients::create(&admin.auth, proof.and(input(new))).await?;
    Ok(issued(&admin, created))
}

async fn named(admin: &Admin) -> Result<OidcClient> {
    clients::get(&admin.auth, admin.proof()?, &admin.item_id()).await
}

pub async fn edit_form(admin: Admin) -> Result<Panel> {
    let client = named(&admin).await?;
    Ok(Panel::new(format!("Edit {}", &*client.name), "").form(
        Form::editing(client.version(), "Save")
            .fields(fields(Some(&client)))
            .fields(admin.password_field().await?),
    ))
}

pub async fn edit(admin: Admin) -> Result<Redirect> {
    let (id, patch, proof) = (admin.item_id(), typed(&admin.form), admin.confirmed().await);
    clients::update(&admin.auth, &id, proof.and(input(patch))).await?;
    Ok(Redirect::to(APPS).with_flash("The app is saved."))
}

pub async fn rotate_form(admin: Admin) -> Result<Panel> {
    let choices = [Choice::new("1d", "In a day"), Choice::new("0s", "At once")];
    let form =
        Form::new("Rotate").fields([Field::select("grace", "The old one stops working", choices)]);
    let title = format!("Rotate the secret of {}?", &*named(&admin).await?.name);
    Ok(Panel::new(title, "Nobody is signed out.").form(form.fields(admin.password_field().await?)))
}

pub async fn rotate(admin: Admin) -> Result<Panel> {
    let grace: Duration = admin.form.duration("grace")?;
    let (id, proof) = (admin.item_id(), admin.confirmed().await);
    let rotated = clients::rotate(&admin.auth, &id, proof.and(Ok(grace))).await?;
    Ok(issued(&admin, rotated))
}

pub async fn delete_form(admin: Admin) -> Result<Panel> {
    Ok(Panel::new(
        format!("Delete {}?", &*named(&admin).await?.name),
        "Everyone is signed out of this app at once, and nobody can sign in to it. This can't be undone.",
    )
    .form(Form::danger("Delete")))
}

pub async fn delete(admin: Admin) -> Result<Redirect> {
    clients::delete(&admin.auth, &admin.item_id()).await?;
    Ok(Redirect::to(APPS).with_flash("The app is deleted."))
}
