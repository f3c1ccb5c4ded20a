//! The sample company's groups, custom role and identity provider, and an OIDC client.

use base64::prelude::{BASE64_STANDARD, Engine};
use orgward_core::time::Duration;
use serde_json::json;

use super::seeder::Seeder;

pub async fn load(seeder: &Seeder<'_>) -> anyhow::Result<()> {
    let web_app = json!({"name": "Web app", "redirect_uris": ["https://app.example/callback"]});
    seeder.call("", "POST oidc-clients", web_app).await?;
    let auditor = json!({"name": "auditor", "description": "Reads the log, and changes nothing", "rank_of": "viewer", "permissions": ["members:read", "audit:read", "audit:export"]});
    seeder.call("olivia", "POST orgs/acme/roles", auditor).await?;
    for (name, members, project, role) in [
        ("Design", ["lei", "amara"], "website", "member"),
        ("On call", ["noor", "jonas"], "mobile", "admin"),
    ] {
        let group =
            seeder.call("adam", "POST orgs/acme/groups", json!({"name": name})).await?["id"].take();
        for user in members {
            seeder
                .call(
                    "adam",
                    &format!(
                        "POST orgs/acme/groups/{}/members",
                        group.as_str().unwrap_or_default()
                    ),
                    json!({"user": user}),
                )
                .await?;
        }
        seeder
            .call(
                "adam",
                &format!("POST projects/{project}/groups"),
                json!({"group": group, "role": role}),
            )
            .await?;
    }
    seeder
        .call("", "POST orgs/acme/domains", json!({"domain": "acme.example", "verified": true}))
        .await?;
    seeder.call("olivia", "POST orgs/acme/domains", json!({"domain": "acme-labs.example"})).await?;
    seeder
        .call(
            "olivia",
            "PATCH orgs/acme/domains/acme.example",
            json!({"join": "request", "role": "viewer"}),
        )
        .await?;
    seeder
        .call(
            "olivia",
            "POST orgs/acme/sso-setup-links",
            json!({"expires_at": seeder.now().plus(Duration::days(21))}),
        )
        .await?;
    seeder.call("adam", "POST orgs/acme/invite-links", json!({"role": "viewer", "max_uses": 10, "expires_at": null, "domains": ["acme.example"]})).await?;
    seeder.call("olivia", "PUT orgs/acme/sign-in-rules", json!({"session_idle": "7d"})).await?;
    seeder
        .call(
            "olivia",
            "POST orgs/acme/sso",
            json!({"kind": "saml", "metadata_xml": metadata()?, "default_role": "member"}),
        )
        .await?;
    seeder
        .call("olivia", "POST orgs/acme/scim-tokens", json!({"name": "Directory"}))
        .await
        .map(drop)
}

/// SAML metadata for an identity provider that doesn't exist.
fn metadata() -> anyhow::Result<String> {
    let mut params = rcgen::CertificateParams::default();
    params.not_after = rcgen::date_time_ymd(2040, 1, 1);
    let certificate =
        BASE64_STANDARD.encode(params.self_signed(&rcgen::KeyPair::generate()?)?.der());
    Ok(format!(
        r#"<EntityDescriptor entityID="https://login.acme.example"><IDPSSODescriptor>
            <KeyDescriptor><KeyInfo><X509Data><X509Certificate>{certificate}</X509Certificate></X509Data></KeyInfo></KeyDescriptor>
            <SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://login.acme.example/saml"/>
        </IDPSSODescriptor></EntityDescriptor>"#
    ))
}
