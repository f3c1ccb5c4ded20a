//! SAML 2.0, as a service provider. `saml-rs` handles all signatures and encryption.

mod decrypt;
mod metadata;
mod response;

use base64::prelude::{BASE64_STANDARD, Engine};
use orgward_platform::error::{Error, Result};
use orgward_platform::turns;
use rcgen::{CertificateParams, DistinguishedName, DnType, KeyPair, PKCS_RSA_SHA256};
use saml_rs::binding::{append_signature, build_redirect_octet, build_redirect_url, xml_escape};
use saml_rs::constants::ParserType;
use saml_rs::constants::signature_algorithm::RSA_SHA256;
use saml_rs::crypto::keys::load_private_key;
use saml_rs::crypto::{construct_message_signature, construct_saml_signature};
use saml_rs::error::SamlError;
use saml_rs::xml::XmlLimits;
use saml_rs::xml::dom::Node;
use serde::{Deserialize, Serialize};

pub(super) use self::metadata::{Metadata, own_metadata};
pub(super) use self::response::answers_test_of_pending;
use super::SsoAddresses;
use super::flow::{AuthnRequest, Freshness, Request};

/// The largest form in which a response may be posted.
pub const MAX_POST_BYTES: usize = 512 << 10;
/// Starts the id of a request that tests pending settings. The response comes with no cookie, so
/// only the id that it repeats can say which certificates to check it with.
const PENDING_TEST_PREFIX: &str = "_pending-";
const POST: &str = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST";
const REDIRECT: &str = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect";

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Provider {
    pub metadata: Metadata,
    pub metadata_url: Option<String>,
    /// Why the last fetch of `metadata_url` failed.
    pub refresh_error: Option<String>,
    pub own: OwnKey,
}

/// Our key pair, which decrypts assertions and signs requests. Each tenant has its own.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct OwnKey {
    pem: String,
    certificate: String,
}

impl OwnKey {
    pub async fn generate() -> Result<OwnKey> {
        let generate = || {
            let (key, mut params) =
                (KeyPair::generate_for(&PKCS_RSA_SHA256)?, CertificateParams::default());
            params.distinguished_name = DistinguishedName::new();
            params.distinguished_name.push(DnType::CommonName, "Orgward service provider");
            (params.not_before, params.not_after) =
                (rcgen::date_time_ymd(2020, 1, 1), rcgen::date_time_ymd(2099, 1, 1));
            let certificate = BASE64_STANDARD.encode(params.self_signed(&key)?.der());
            Ok::<_, rcgen::Error>(OwnKey { pem: key.serialize_pem(), certificate })
        };
        turns::compute(generate).await?.map_err(Error::internal)
    }
}

impl Provider {
    /// The request asks for no particular authentication method or Name ID format.
    pub fn authn_request(
        &self,
        ours: &SsoAddresses,
        request: &Request,
        freshness: Freshness,
    ) -> Result<AuthnRequest> {
        let [destination, acs, issuer] =
            [&self.metadata.sign_in_url, &ours.acs_url, &ours.sp_entity_id]
                .map(|text| xml_escape(text));
        let prefix = if request.pending.is_some() { PENDING_TEST_PREFIX } else { "_" };
        // SAML has no maximum age, so the only way to keep one is to sign in again.
        let is_forced = freshness.must_sign_in_again || freshness.max_age.is_some();
        let force = if is_forced { "ForceAuthn=\"true\" " } else { "" };
        let xml = format!(
            "<samlp:AuthnRequest xmlns:samlp=\"urn:oasis:names:tc:SAML:2.0:protocol\" \
             xmlns:saml=\"urn:oasis:names:tc:SAML:2.0:assertion\" ID=\"{prefix}{}\" Version=\"2.0\" IssueInstant=\"{}\" \
             {force}Destination=\"{destination}\" AssertionConsumerServiceURL=\"{acs}\" ProtocolBinding=\"{POST}\">\
             <saml:Issuer>{issuer}</saml:Issuer></samlp:AuthnRequest>",
            request.id,
            request.made_at.format("%Y-%m-%dT%H:%M:%SZ"),
        );
        self.bind(&xml).map_err(Error::internal)
    }

    fn bind(&self, xml: &str) -> Result<AuthnRequest, SamlError> {
        let Metadata { sign_in_url: url, takes_only_posts, wants_signed_requests, .. } =
            &self.metadata;
        let key =
            wants_signed_requests.then(|| load_private_key(&self.own.pem, None)).transpose()?;
        Ok(match (takes_only_posts, key) {
            (false, None) => {
                AuthnRequest::Redirect(build_redirect_url(url, ParserType::SamlRequest, xml, None)?)
            }
            (false, Some(key)) => {
                let query = build_redirect_octet(ParserType::SamlRequest, xml, None, RSA_SHA256)?;
                AuthnRequest::Redirect(append_signature(
                    url,
                    &query,
                    &construct_message_signature(&query, &key, RSA_SHA256)?,
                ))
            }
            (true, None) => {
                AuthnRequest::Post { url: url.clone(), request: BASE64_STANDARD.encode(xml) }
            }
            (true, Some(key)) => {
                let signed = construct_saml_signature(
                    xml,
                    true,
                    &key,
                    &self.own.certificate,
                    RSA_SHA256,
                    &[],
                    None,
                )?;
                AuthnRequest::Post { url: url.clone(), request: BASE64_STANDARD.encode(signed) }
            }
        })
    }
}

fn limits() -> XmlLimits {
    XmlLimits { max_depth: 32, max_nodes: 10_000, ..XmlLimits::default() }
}

fn children<'a>(node: &'a Node, name: &'static str) -> impl Iterator<Item = &'a Node> {
    node.children.iter().filter(move |child| child.local_name == name)
}

/// The first element at this path.
fn at<'a>(node: &'a Node, path: &[&'static str]) -> Option<&'a Node> {
    path.iter().try_fold(node, |node, name| children(node, name).next())
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
