//! Adding a domain, and verifying it through DNS.

use orgward_server::access::requirement::{OfTenant, SsoManage};
use orgward_server::features::sso::domains::{self, Domain, JoinPolicy};

use super::area::SsoArea;
use crate::components::prelude::*;

pub async fn list(here: &SsoArea) -> Result<Markup> {
    let all = domains::list(&here.auth, here.may()?).await?;
    let rows = all.iter().map(|domain| {
        let href = |page| here.href(format_args!("sso/domains/{}/{page}", domain.id));
        [
            titled(&domain.domain, match (domain.join, &domain.role) {
                (JoinPolicy::Auto, Some(role)) => format!("Its people can join as {}", format::humanize(role)),
                (JoinPolicy::Request, Some(role)) => format!("Its people can ask to join as {}", format::humanize(role)),
                _ => String::new(),
            }, None),
            if domain.verified { badge(Tone::Good, "Verified") } else { html! { (badge(Tone::Warning, "Not verified")) " " (dialog_button("button small", href("verify"), "Verify")) } },
            menu(&domain.domain, html! {
                @if domain.verified && here.member.is_some() { (dialog_button("", href("joining"), "Who can join")) }
                @if here.may_change(domain.setup_link_id) { (dialog_button("risky", href("remove"), "Remove")) }
            }),
        ]
    });
    let none = empty(
        Icon::Mail,
        "No domains",
        "Start here. Once you have verified a domain, your provider can sign its people in, or you can let them join by themselves.",
    );
    Ok(section(
        "Domains",
        dialog_button("button", here.href("sso/domains/new"), "Add a domain"),
        table(["Domain", "Status", ""], rows, none),
    ))
}

pub async fn form(here: SsoArea) -> Result<Panel> {
    here.may::<OfTenant<SsoManage>>()?;
    let field = Field::text("domain", "Domain")
        .placeholder("acme.com")
        .hint("What follows the @ in your team's addresses.");
    Ok(Panel::new("Add a domain", "").form(Form::new("Continue").fields([field])))
}

pub async fn add(here: SsoArea) -> Result<Panel> {
    let new = input(json!({"domain": here.form.get("domain")}));
    Ok(instructions(&here, &domains::add(&here.auth, &here.space_ref, new).await?))
}

fn instructions(here: &SsoArea, domain: &Domain) -> Panel {
    let form = Form::new("Check the record")
        .to(here.href(format_args!("sso/domains/{}/verify", domain.id)));
    let record = html! { div.stack { div.field { strong { "Name" } (copyable("the name", &domain.txt_name)) } div.field { strong { "Value" } (copyable("the value", &domain.txt_value)) } } };
    Panel::new(format!("Verify {}", domain.domain), "Add this TXT record where you manage the domain's DNS. You can come back to check it later.").body(record).form(form).leaving_to(here.href("sso"))
}

pub async fn verify_form(here: SsoArea) -> Result<Panel> {
    Ok(instructions(&here, &domains::get(&here.auth, here.may()?, &here.item_id()).await?))
}

pub async fn verify(here: SsoArea) -> Result<Redirect> {
    let domain = domains::verify(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("sso", format!("{} is verified.", domain.domain)))
}

pub async fn joining_form(here: SsoArea) -> Result<Panel> {
    let (domain, roles) = (
        domains::get(&here.auth, here.may()?, &here.item_id()).await?,
        here.roles_to_give().await?,
    );
    let ways = [
        ("off", "Nobody, without an invitation"),
        ("request", "They can ask, and a member approves"),
        ("auto", "They can join at once"),
    ];
    let role = domain.role.clone().or(roles.last().map(|lowest| lowest.value.clone()));
    let fields = [
        Field::one_of("join", "Who can join", ways.map(|(value, label)| Choice::new(value, label)))
            .with_values(json!(domain.join).as_str()),
        Field::one_of("role", "Their role", roles).with_values(role),
    ];
    let intro = "This is offered to people with a verified address in the domain, unless they were removed from here. While you require single sign-on, they join through that instead.";
    Ok(Panel::new(format!("People at {}", domain.domain), intro)
        .form(Form::editing(domain.version(), "Save").fields(fields)))
}

pub async fn set_joining(here: SsoArea) -> Result<Redirect> {
    let join = here.form.get("join");
    let patch =
        input(json!({"join": join, "role": here.form.non_blank("role").filter(|_| join != "off")}));
    domains::update(&here.auth, &here.space_ref, &here.item_id(), patch).await?;
    Ok(here.redirect_with_flash("sso", "The settings are saved."))
}

pub async fn remove_form(here: SsoArea) -> Result<Panel> {
    let domain = domains::get(&here.auth, here.may()?, &here.item_id()).await?;
    let intro = match domain.verified {
        true => {
            "Users in this domain stay members. Your provider no longer signs them in, and those who came through it are signed out."
        }
        false => "It was never verified, so this changes nobody's access.",
    };
    Ok(Panel::new(format!("Remove {}?", domain.domain), intro).form(Form::danger("Remove")))
}

pub async fn remove(here: SsoArea) -> Result<Redirect> {
    domains::remove(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("sso", "The domain is removed."))
}
