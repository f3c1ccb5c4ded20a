//! Single sign-on as a tenant's admin sets it up: domains, the provider, a test, and SCIM.

mod area;
mod domains;
mod guides;
mod provider;
mod scim;
mod setup_links;

use orgward_core::model::Level;
use orgward_server::features::sso::{self, SsoConnection, SsoKind};
use orgward_server::http::Routes;

use self::area::SsoArea;
use crate::components::prelude::*;

pub fn routes(routes: Routes) -> Routes {
    ["/app/{space}/sso", "/sso/setup/{token}"]
        .into_iter()
        .fold(routes, open_to_setup_links)
        .action(
            "/app/{space}/sso/domains/{item}/joining",
            domains::joining_form,
            domains::set_joining,
        )
        .action("/app/{space}/sso/groups", provider::groups_form, provider::set_groups)
        .action("/app/{space}/sso/enforce", provider::enforce_form, provider::enforce)
        .action("/app/{space}/sso/tokens/{item}/rotate", scim::rotate_form, scim::rotate)
        .action("/app/{space}/sso/setup-links/new", setup_links::form, setup_links::create)
        .action(
            "/app/{space}/sso/setup-links/{item}/revoke",
            setup_links::revoke_form,
            setup_links::revoke,
        )
}

fn open_to_setup_links(routes: Routes, base: &str) -> Routes {
    let at = |page| format!("{base}/{page}");
    routes
        .page(base, show)
        .page(&at("guide"), guides::show)
        .action(&at("domains/new"), domains::form, domains::add)
        .action(&at("domains/{item}/verify"), domains::verify_form, domains::verify)
        .action(&at("domains/{item}/remove"), domains::remove_form, domains::remove)
        .action(&at("saml"), provider::saml_form, provider::set_saml)
        .action(&at("oidc"), provider::oidc_form, provider::set_oidc)
        .action(&at("pending/apply"), provider::apply_pending_form, provider::apply_pending)
        .button(&at("pending/discard"), provider::discard_pending)
        .action(&at("newcomers"), provider::newcomers_form, provider::set_newcomers)
        .action(&at("remove"), provider::remove_form, provider::remove)
        .action(&at("tokens/new"), scim::form, scim::create)
        .action(&at("tokens/{item}/revoke"), scim::revoke_form, scim::revoke)
}

async fn show(here: SsoArea) -> Result<Page> {
    let connection = sso::get(&here.auth, here.may()?).await?;
    let guide = |class, label| html! { a class=(class) href=(here.href("sso/guide")) { (label) } };
    let provider = match &connection {
        Some(connection) if !here.may_change(connection.setup_link_id) => section(
            "Identity provider",
            html! {},
            rows(fact(
                "Connected",
                html! { bdi { (connection.idp_entity_id) } small { "This link can't change a connection that it didn't make. To start again, ask whoever sent the link to disconnect the provider." } },
            )),
        ),
        Some(connection) => section(
            "Identity provider",
            guide("button", "Set-up guide"),
            summary(&here, connection),
        ),
        None => section(
            "Identity provider",
            guide("button primary", "Connect a provider"),
            empty(
                Icon::Door,
                "No provider is connected",
                "Okta, Entra ID, Google Workspace, or any other that speaks SAML or OpenID Connect.",
            ),
        ),
    };
    Ok(Page::new("Single sign-on", "Let your identity provider decide who signs in, and who is in the team.").body(html! {
        @for warning in connection.iter().flat_map(|connection| &connection.warnings) { (banner(Tone::Warning, format::with_code(warning))) }
        (domains::list(&here).await?)
        (provider)
        (scim::list(&here).await?)
        @if let Some(member) = &here.member { (setup_links::list(member).await?) }
    }))
}

fn summary(here: &SsoArea, connection: &SsoConnection) -> Markup {
    let (protocol, page) = if connection.kind == SsoKind::Saml {
        ("SAML 2.0", "sso/saml")
    } else {
        ("OpenID Connect", "sso/oidc")
    };
    let (is_tested, test) = (
        connection.tested_at.is_some(),
        Values::default()
            .with("test", "1")
            .with("link", here.params.get("token"))
            .with("next", &here.href("sso"))
            .encoded(),
    );
    let test_link = |label: &str, is_next_step: bool| {
        html! {
            a.button.primary[is_next_step] href={ "/sso/" (here.by.space().id) "/login?" (test) } { (label) }
        }
    };
    rows(html! {
        (row(protocol, html! { bdi { (connection.idp_entity_id) } }, html! { (dialog_button("button", here.href(page), "Update")) (dialog_button("button risky", here.href("sso/remove"), "Disconnect")) }))
        @if !connection.certificates.is_empty() {
            (fact("Certificates", html! {
                @for certificate in &connection.certificates { div { code { (certificate.sha256[..16]) } " until " (format::date(certificate.expires_at)) } }
                @if connection.metadata_url.is_some() { small { "Read again from the metadata's address every day, and when a signature fails." } }
            }))
        }
        (row("Test", if connection.has_untested_change { badge(Tone::Warning, "Not tested since the change") } else if is_tested { badge(Tone::Good, "It has worked") } else { badge(Tone::Warning, "Not tested yet") }, html! {
            @if connection.pending.is_none() { (test_link("Test sign-in", !is_tested || connection.has_untested_change)) }
        }))
        @if let Some(pending) = &connection.pending {
            (row("New settings", html! {
                bdi { (pending.idp_entity_id) }
                @if let Some(client) = &pending.client_id { small { "Client ID " bdi { (client) } } }
                @for certificate in &pending.certificates { small { code { (certificate.sha256[..16]) } } }
            }, html! {
                (test_link("Test and use", true))
                (dialog_button("button", here.href("sso/pending/apply"), "Use without a test"))
                (post_button(here, "button", here.href("sso/pending/discard"), "Discard"))
            }))
        }
        (row("Newcomers", html! {
            @if connection.auto_provision { "Join as " (format::humanize(&connection.default_role)) " when they first sign in" } @else { "Need an invitation, or SCIM" }
        }, dialog_button("button", here.href("sso/newcomers"), "Change")))
        @if here.member.is_some() && here.by.space().level == Level::Org {
            (row("Groups", connection.groups_attribute.as_ref().map_or(muted("Not taken from sign-ins"), |name| html! { "From " code { (name) } ", at each sign-in" }),
                dialog_button("button", here.href("sso/groups"), "Change")))
        }
        (row("Passwords", html! {
            @if connection.enforce { "Don't work here, for addresses in your domains" } @else { "Still work" @if !is_tested { small { "Test first, and then you can require single sign-on." } } }
        }, html! {
            @if is_tested && here.member.is_some() { (dialog_button("button", here.href("sso/enforce"), if connection.enforce { "Allow passwords" } else { "Require single sign-on" })) }
        }))
        (fact("Roles it signs in", html! {
            "Up to " (format::humanize(&connection.reach))
            small { "This is the role of whoever connected the provider, or the limit of their set-up link. Members with a higher role must confirm once before the provider can sign them in." }
        }))
    })
}
