//! A provider's metadata, and our own.

use base64::prelude::{BASE64_STANDARD, Engine};
use orgward_core::chain::Digest;
use orgward_core::time::Timestamp;
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::turns;
use saml_rs::binding::xml_escape;
use saml_rs::crypto::keys::load_certificate;
use saml_rs::xml::dom::{self, Node};
use serde::{Deserialize, Serialize};
use x509_cert::der::Decode;

use super::{POST, Provider, REDIRECT, at, children, limits};
use crate::features::sso::SsoAddresses;
use crate::features::sso::web::{Web, is_page, quoted};

const MAX_CERTIFICATES: usize = 10;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Metadata {
    pub entity_id: String,
    pub sign_in_url: String,
    pub takes_only_posts: bool,
    pub wants_signed_requests: bool,
    /// Any of these certificates may sign, even if it has expired, because trust comes from the
    /// metadata.
    pub certificates: Vec<Certificate>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Certificate {
    pub base64: String,
    pub sha256: String,
    pub expires_at: Timestamp,
}

impl Metadata {
    pub async fn fetch(web: &Web, url: &str) -> Result<Metadata, Message> {
        web.permits(url).await?;
        let unreachable = |problem| message!("metadata-unreachable", problem);
        let xml = web.text_at(url).await.map_err(unreachable)?;
        // A background task gets here too, on a thread that answers checks.
        let read = turns::compute(move || Metadata::read(&xml)).await;
        read.unwrap_or_else(|error| Err(error.message))
    }

    pub fn read(xml: &str) -> Result<Metadata, Message> {
        let xml = xml.trim_start_matches(|c: char| c == '\u{feff}' || c.is_whitespace());
        let root = dom::parse_with_limits(xml, limits())
            .map_err(|error| message!("metadata-not-xml", error = quoted(&error.to_string())))?
            .root;
        let (entity, role) = match providers_in(&root)[..] {
            [only] => only,
            [] if at(&root, &["SPSSODescriptor"]).is_some() => {
                return Err(message!("metadata-of-service-provider"));
            }
            [] => {
                return Err(message!("metadata-no-provider"));
            }
            _ => return Err(message!("metadata-several-providers")),
        };
        let entity_id = entity
            .attr("entityID")
            .filter(|id| (1..=1024).contains(&id.len()))
            .ok_or(message!("metadata-no-entity-id"))?;
        let service = |binding| {
            children(role, "SingleSignOnService")
                .find(|service| service.attr("Binding") == Some(binding))?
                .attr("Location")
        };
        let url = service(REDIRECT).or(service(POST)).map(str::trim).filter(|url| is_page(url));
        let url = url.ok_or(message!("metadata-no-sign-in-url"))?;
        let signing =
            children(role, "KeyDescriptor").filter(|key| key.attr("use") != Some("encryption"));
        let texts = signing
            .flat_map(|key| children(key, "KeyInfo"))
            .flat_map(|info| children(info, "X509Data"))
            .filter_map(|data| at(data, &["X509Certificate"]));
        let certificates: Option<Vec<_>> =
            texts.take(MAX_CERTIFICATES + 1).map(|node| Certificate::read(&node.text)).collect();
        let mut certificates = certificates.ok_or(message!("metadata-bad-certificate"))?;
        certificates.dedup();
        if !(1..=MAX_CERTIFICATES).contains(&certificates.len()) {
            return Err(message!("metadata-certificate-count", most = MAX_CERTIFICATES));
        }
        Ok(Metadata {
            entity_id: entity_id.to_owned(),
            sign_in_url: url.to_owned(),
            takes_only_posts: service(REDIRECT).is_none(),
            wants_signed_requests: matches!(
                role.attr("WantAuthnRequestsSigned"),
                Some("true" | "1")
            ),
            certificates,
        })
    }
}

/// Each entity that is an identity provider, with its `IDPSSODescriptor`.
fn providers_in(node: &Node) -> Vec<(&Node, &Node)> {
    match node.local_name.as_str() {
        "EntitiesDescriptor" => node.children.iter().flat_map(providers_in).collect(),
        "EntityDescriptor" => {
            at(node, &["IDPSSODescriptor"]).map(|role| (node, role)).into_iter().collect()
        }
        _ => Vec::new(),
    }
}

impl Certificate {
    fn read(text: &str) -> Option<Certificate> {
        let base64: String = text.split_whitespace().collect();
        let der = BASE64_STANDARD.decode(&base64).ok()?;
        let expiry = x509_cert::Certificate::from_der(&der)
            .ok()?
            .tbs_certificate
            .validity
            .not_after
            .to_unix_duration();
        load_certificate(&base64).ok()?;
        Some(Certificate {
            base64,
            sha256: hex::encode(Digest::of(der).0),
            expires_at: Timestamp::from_seconds(expiry.as_secs().try_into().ok()?),
        })
    }
}

pub fn own_metadata(ours: &SsoAddresses, provider: Option<&Provider>) -> String {
    let [entity_id, acs] = [&ours.sp_entity_id, &ours.acs_url].map(|text| xml_escape(text));
    let signs = provider.is_some_and(|provider| provider.metadata.wants_signed_requests);
    let keys = provider.into_iter().flat_map(|provider| {
        ["signing", "encryption"].map(|purpose| format!(
            r#"
    <KeyDescriptor use="{purpose}">
      <KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><X509Data><X509Certificate>{}</X509Certificate></X509Data></KeyInfo>
    </KeyDescriptor>"#,
            provider.own.certificate
        ))
    });
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="{entity_id}">
  <SPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol" AuthnRequestsSigned="{signs}" WantAssertionsSigned="true">{}
    <NameIDFormat>urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress</NameIDFormat>
    <AssertionConsumerService Binding="{POST}" Location="{acs}" index="0" isDefault="true"/>
  </SPSSODescriptor>
</EntityDescriptor>
"#,
        keys.collect::<String>()
    )
}
