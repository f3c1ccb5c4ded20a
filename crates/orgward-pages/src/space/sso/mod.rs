//! Single sign-on as a tenant's admin sets it up: domains, the provider, a test, and SCIM.

mod domains;
mod guides;
mod provider;
mod scim;

use orgward_server::features::sso::{self, SsoConnection, SsoKind};
use orgward_server::http::Routes;

use super::InSpace;
use crate::components::prelude::*;

pub fn routes(routes: Routes) -> Routes {
    routes
        .page("/app/{space}/sso", show)
        .page("/app/{space}/sso/guide", guides::show)
        .action("/app/{space}/sso/domains/new", domains::form, domains::add)
        .action("/app/{space}/sso/domains/{item}/verify", domains::verify_form, domains::verify)
        .action("/app/{space}/sso/domains/{item}/remove", domains::remove_form, domains::remove)
        .action("/app/{space}/sso/saml", provider::saml_form, provider::set_saml)
        .action("/app/{space}/sso/oidc", provider::oidc_form, provider::set_oidc)
        .action(
            "/app/{space}/sso/pending/apply",
            provider::apply_pending_form,
            provider::apply_pending,
        )
        .button("/app/{space}/sso/pending/discard", provider::discard_pending)
        .action("/app/{space}/sso/newcomers", provider::newcomers_form, provider::set_newcomers)
        .action("/app/{space}/sso/enforce", provider::enforce_form, provider::enforce)
        .action("/app/{space}/sso/remove", provider::remove_form, provider::remove)
        .action("/app/{space}/sso/tokens/new", scim::form, scim::create)
        .action("/app/{space}/sso/tokens/{item}/rotate", scim::rotate_form, scim::rotate)
        .action("/app/{space}/sso/tokens/{item}/revoke", scim::revoke_form, scim::revoke)
}

async fn show(here: InSpace) -> Result<Page> {
    let connection = sso::get(&here.auth, here.may()?).await?;
    let guide = |class, label| html! { a class=(class) href=(here.href("sso/guide")) { (label) } };
    let provider = match &connection {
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
    }))
}

fn summary(here: &InSpace, connection: &SsoConnection) -> Markup {
    let (protocol, page) = if connection.kind == SsoKind::Saml {
        ("SAML 2.0", "sso/saml")
    } else {
        ("OpenID Connect", "sso/oidc")
    };
    let (is_tested, test) = (
        connection.tested_at.is_some(),
        Values::default().with("test", "1").with("next", &here.href("sso")).encoded(),
    );
    let test_link = |label: &str, is_next_step: bool| {
        html! {
            a.button.primary[is_next_step] href={ "/sso/" (here.space.id) "/login?" (test) } { (label) }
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
        (row("Passwords", html! {
            @if connection.enforce { "Don't work here, for addresses in your domains" } @else { "Still work" @if !is_tested { small { "Test first, and then you can require single sign-on." } } }
        }, html! {
            @if is_tested { (dialog_button("button", here.href("sso/enforce"), if connection.enforce { "Allow passwords" } else { "Require single sign-on" })) }
        }))
        (fact("Roles it signs in", html! {
            "Up to " (format::humanize(&connection.reach))
            small { "This is the role of whoever connected the provider. Members with a higher role must confirm once before the provider can sign them in." }
        }))
    })
}
