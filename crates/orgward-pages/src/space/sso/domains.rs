//! Adding a domain, and verifying it through DNS.

use orgward_server::access::requirement::{OfTenant, SsoManage};
use orgward_server::features::sso::domains::{self, Domain};

use crate::components::prelude::*;
use crate::space::InSpace;

pub async fn list(here: &InSpace) -> Result<Markup> {
    let all = domains::list(&here.auth, here.may()?).await?;
    let rows = all.iter().map(|domain| {
        let href = |page| here.href(format_args!("sso/domains/{}/{page}", domain.id));
        [
            titled(&domain.domain, "", None),
            if domain.verified { badge(Tone::Good, "Verified") } else { html! { (badge(Tone::Warning, "Not verified")) " " (dialog_button("button small", href("verify"), "Verify")) } },
            menu(&domain.domain, dialog_button("risky", href("remove"), "Remove")),
        ]
    });
    let none = empty(
        Icon::Mail,
        "No domains",
        "Start here: your provider signs in only addresses in domains that you have verified.",
    );
    Ok(section(
        "Domains",
        dialog_button("button", here.href("sso/domains/new"), "Add a domain"),
        table(["Domain", "Status", ""], rows, none),
    ))
}

pub async fn form(here: InSpace) -> Result<Panel> {
    here.may::<OfTenant<SsoManage>>()?;
    let field = Field::text("domain", "Domain")
        .placeholder("acme.com")
        .hint("What follows the @ in your team's addresses.");
    Ok(Panel::new("Add a domain", "").form(Form::new("Continue").fields([field])))
}

pub async fn add(here: InSpace) -> Result<Panel> {
    let new = input(json!({"domain": here.form.get("domain")}));
    Ok(instructions(&here, &domains::add(&here.auth, &here.space_ref, new).await?))
}

fn instructions(here: &InSpace, domain: &Domain) -> Panel {
    let form = Form::new("Check the record")
        .to(here.href(format_args!("sso/domains/{}/verify", domain.id)));
    let record = html! { div.stack { div.field { strong { "Name" } (copyable("the name", &domain.txt_name)) } div.field { strong { "Value" } (copyable("the value", &domain.txt_value)) } } };
    Panel::new(format!("Verify {}", domain.domain), "Add this TXT record where you manage the domain's DNS. You can come back to check it later.").body(record).form(form).leaving_to(here.href("sso"))
}

pub async fn verify_form(here: InSpace) -> Result<Panel> {
    Ok(instructions(&here, &domains::get(&here.auth, here.may()?, &here.item_id()).await?))
}

pub async fn verify(here: InSpace) -> Result<Redirect> {
    let domain = domains::verify(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("sso", format!("{} is verified.", domain.domain)))
}

pub async fn remove_form(here: InSpace) -> Result<Panel> {
    let domain = domains::get(&here.auth, here.may()?, &here.item_id()).await?;
    let intro = match domain.verified {
        true => {
            "Users in this domain stay members. Your provider no longer signs them in, and those who came through it are signed out."
        }
        false => "It was never verified, so this changes nobody's access.",
    };
    Ok(Panel::new(format!("Remove {}?", domain.domain), intro).form(Form::danger("Remove")))
}

pub async fn remove(here: InSpace) -> Result<Redirect> {
    domains::remove(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("sso", "The domain is removed."))
}
