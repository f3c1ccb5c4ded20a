//! A space's secrets.

use orgward_core::model::Builtin;
use orgward_server::access::Version;
use orgward_server::access::requirement::SecretsManage;
use orgward_server::features::secrets;

use super::InSpace;
use crate::components::prelude::*;

pub async fn show(here: InSpace) -> Result<Page> {
    let (list, manages) = (
        secrets::list(&here.auth, here.may()?, &here.query.paging()).await?,
        here.holds(Builtin::SecretsManage),
    );
    let rows = list.data.iter().map(|secret| {
        let href = |act| here.href(format_args!("secrets/{}/{act}", format::segment(&secret.name)));
        let items = html! { @if manages { (dialog_button("", href("reveal"), "Reveal")) (dialog_button("", href("replace"), "Replace")) (dialog_button("risky", href("delete"), "Delete")) } };
        [html! { code.bare { (secret.name) } }, muted(format::date(secret.created_at)), muted(format::relative(secret.updated_at, here.now())), menu(&secret.name, items)]
    });
    let advice = if manages {
        "Add one, such as your key for a provider."
    } else {
        "Ask an admin to add one."
    };
    let page = Page::new(
        "Secrets",
        format!("Values that {} uses on your behalf. They are stored encrypted.", here.product()),
    );
    Ok(page.actions(html! { @if manages { (add_button(here.href("secrets/new"), "New secret")) } }).body(html! {
        (table(["Name", "Added", "Changed", ""], rows, empty(Icon::Lock, "No secrets yet", advice)))
        (pager(&here, &list))
    }))
}

async fn ask(here: &InSpace, verb: &str, intro: &str, form: fn(Version) -> Form) -> Result<Panel> {
    let secret = secrets::get(&here.auth, here.may()?, &here.item_id()).await?;
    Ok(Panel::new(format!("{verb} {}?", secret.name), intro).form(form(secret.version())))
}

pub async fn new_form(here: InSpace) -> Result<Panel> {
    here.may::<SecretsManage>()?;
    let fields = [
        Field::text("name", "Name").placeholder("PROVIDER_API_KEY"),
        Field::lines("value", "Value", 3),
    ];
    Ok(Panel::new("New secret", "").form(Form::new("Add secret").fields(fields)))
}

pub async fn create(here: InSpace) -> Result<Redirect> {
    let (name, value) = (here.form.parsed("name"), here.form.secret("value"));
    secrets::create(&here.auth, &here.space_ref, name, value).await?;
    Ok(here.redirect_with_flash("secrets", "The secret is saved."))
}

pub async fn replace_form(here: InSpace) -> Result<Panel> {
    ask(&here, "Replace", "The old value is lost.", |version| {
        Form::editing(version, "Replace").fields([Field::lines("value", "New value", 3)])
    })
    .await
}

pub async fn replace(here: InSpace) -> Result<Redirect> {
    secrets::set(
        &here.replacing(),
        &here.space_ref,
        &here.item_id(),
        Ok(here.form.secret("value")),
    )
    .await?;
    Ok(here.redirect_with_flash("secrets", "The secret is saved."))
}

pub async fn reveal_form(here: InSpace) -> Result<Panel> {
    ask(&here, "Reveal", "The audit log records that you saw it.", |_| Form::new("Reveal")).await
}

pub async fn reveal(here: InSpace) -> Result<Panel> {
    let name = here.item_id();
    let (secret, _) = secrets::show(&here.auth, &here.space_ref, &name).await?;
    Ok(Panel::new(secret.name, "")
        .body(copyable("the value", secret.value.expose()))
        .done(here.href("secrets")))
}

pub async fn delete_form(here: InSpace) -> Result<Panel> {
    ask(&here, "Delete", "Whatever needs it stops working. This can't be undone.", |version| {
        Form::confirming(version, "Delete")
    })
    .await
}

pub async fn delete(here: InSpace) -> Result<Redirect> {
    secrets::delete(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("secrets", "The secret is deleted."))
}
