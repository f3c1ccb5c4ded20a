//! Set-up guides for identity providers. Each guide labels the values to paste as its provider
//! does.

use orgward_server::access::requirement::{OfTenant, SsoManage};
use orgward_server::features::scim;
use orgward_server::features::sso::SsoAddresses;

use super::area::SsoArea;
use crate::components::prelude::*;

struct Guide {
    id: &'static str,
    name: &'static str,
    /// The provider's names for the ACS URL and the audience. `None` for OpenID Connect.
    saml_fields: Option<[&'static str; 2]>,
    /// Text between `*`s is a label in the provider's interface, and is shown in bold.
    steps: &'static [&'static str],
    provisioning: &'static [&'static str],
}

const ANY_SCIM: &[&str] = &[
    "On the previous page, verify your domain and create a token.",
    "Give your provider the base URL below, and the token as a Bearer token.",
];

const GUIDES: [Guide; 5] = [
    Guide {
        id: "okta",
        name: "Okta",
        saml_fields: Some(["Single sign-on URL", "Audience URI"]),
        steps: &[
            "In the Admin Console, open *Applications*, choose *Create App Integration*, and then *SAML 2.0*.",
            "Paste the two values below. Set *Name ID format* to *EmailAddress*, and *Application username* to *Email*.",
            "For names, add the attribute statements *firstName* and *lastName*.",
            "So that people keep their account when their address changes, add the attribute statement *subject-id* with the value *user.id*.",
            "Under *Assignments*, add your people and yourself.",
            "Copy the *Metadata URL* from the *Sign On* tab, and enter it here.",
        ],
        provisioning: &[
            "On the previous page, verify your domain and create a token.",
            "On the app's *General* tab in Okta, set *Provisioning* to *SCIM*.",
            "On the *Provisioning* tab, paste the base URL below. The unique identifier is *userName*, and the token goes under *HTTP Header*.",
            "Under *Supported provisioning actions*, tick *Push New Users*, *Push Profile Updates* and *Push Groups*.",
            "Under *To App*, allow creating, updating and deactivating users. Send groups from *Push Groups*.",
        ],
    },
    Guide {
        id: "entra",
        name: "Entra ID",
        saml_fields: Some(["Reply URL", "Identifier"]),
        steps: &[
            "In the Entra admin center, open *Enterprise applications*, choose *New application*, then *Create your own application*, of the non-gallery kind.",
            "Under *Single sign-on* choose *SAML*, and paste the two values below into *Basic SAML Configuration*.",
            "Under *Attributes & Claims*, set *Unique User Identifier* to *user.mail*.",
            "Under *Users and groups*, add your people and yourself.",
            "Copy the *App Federation Metadata Url*, and enter it here.",
        ],
        provisioning: &[
            "On the previous page, verify your domain and create a token.",
            "In the application, open *Provisioning* and choose *New configuration*. Paste the base URL below as *Tenant URL*, and the token as *Secret Token*.",
            "Choose *Test Connection*, then *Create*, and start provisioning. Entra sends changes about every 40 minutes.",
        ],
    },
    Guide {
        id: "google",
        name: "Google Workspace",
        saml_fields: Some(["ACS URL", "Entity ID"]),
        steps: &[
            "In the Admin console, open *Apps*, then *Web and mobile apps*, and choose *Add custom SAML app*.",
            "Choose *Download metadata*, and keep the file.",
            "Paste the two values below. Set *Name ID format* to *EMAIL*, and *Name ID* to *Primary email*.",
            "For names, map the attributes *firstName* and *lastName*.",
            "If your people have an id that never changes, such as an employee ID, map it to *subject-id*. They then keep their account when their address changes.",
            "Under *User access*, turn the app on. Then load the file here.",
        ],
        provisioning: &[],
    },
    Guide {
        id: "saml",
        name: "Other SAML",
        saml_fields: Some(["ACS URL", "Entity ID and metadata"]),
        steps: &[
            "Add a service provider with the values below, or from our metadata.",
            "Send the email address as the Name ID or as the attribute *email*. Sign the assertion, the response or both, with SHA-256.",
            "So that people keep their account when their address changes, send an id that never changes: as a persistent Name ID, or as the attribute *subject-id*.",
            "Enter your provider's metadata here. To encrypt assertions, read our metadata again afterwards: it then has our certificate.",
        ],
        provisioning: ANY_SCIM,
    },
    Guide {
        id: "oidc",
        name: "OpenID Connect",
        saml_fields: None,
        steps: &[
            "Register a web application that uses the authorization code flow, with the redirect URI below.",
            "Allow the scopes *openid*, *email* and *profile*.",
            "Enter its issuer, client ID and client secret here. For Entra ID, the issuer ends in your tenant ID and */v2.0*.",
        ],
        provisioning: ANY_SCIM,
    },
];

fn steps(steps: &[&str]) -> Markup {
    html! { ol.steps { @for step in steps { li { @for (at, piece) in step.split('*').enumerate() { @if at % 2 == 1 { strong { (piece) } } @else { (piece) } } } } } }
}

pub async fn show(here: SsoArea) -> Result<Page> {
    here.may::<OfTenant<SsoManage>>()?;
    let guide =
        GUIDES.iter().find(|guide| guide.id == here.query.get("provider")).unwrap_or(&GUIDES[0]);
    let (ours, value) =
        (SsoAddresses::of(here.app(), here.by.space().id), |name: &str, text: &str| {
            fact(name, copyable(name, text))
        });
    let (values, form, label) = match guide.saml_fields {
        Some([acs, audience]) => (
            html! { (value(acs, &ours.acs_url)) (value(audience, &ours.sp_entity_id)) },
            "sso/saml",
            "Enter the metadata",
        ),
        None => (
            html! { (value("Redirect URI", &ours.redirect_uri)) (value("Login URI, for its app tile", &ours.login_url)) },
            "sso/oidc",
            "Enter the client",
        ),
    };
    let page = Page::new("Connect a provider", "Keep this page open beside your provider's. Only addresses in your verified domains get in.")
        .back_link("Single sign-on", here.href("sso"));
    Ok(page.body(html! {
        (tabs(&here, "provider", GUIDES.iter().map(|guide| (guide.id, guide.name))))
        (section("Signing in", dialog_button("button primary", here.href(form), label), html! { div.stack { (steps(guide.steps)) (rows(values)) } }))
        (section("Provisioning, if you want it", html! {}, html! {
            @if guide.provisioning.is_empty() {
                p { (guide.name) " sends no SCIM to apps of your own. People join when they first sign in, and you remove them here." }
            } @else {
                div.stack { (steps(guide.provisioning)) (rows(value("Base URL", &scim::base_url(here.app())))) }
            }
        }))
    }))
}
