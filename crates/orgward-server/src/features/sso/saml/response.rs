//! Validates a SAML response, and reads the user's identity from its single signed assertion.

use std::time::{Duration, SystemTime};

use base64::prelude::{BASE64_STANDARD, Engine};
use orgward_core::ids::parse_uuid;
use orgward_core::time::Timestamp;
use orgward_platform::fields::Email;
use orgward_platform::message;
use orgward_platform::message::Message;
use saml_rs::binding::base64_decode;
use saml_rs::constants::{Binding, ParserType};
use saml_rs::crypto::verify_signature_with_limits;
use saml_rs::error::{SamlError, SubjectConfirmationReason};
use saml_rs::raw::{FlowOptions, HttpRequest, flow};
use saml_rs::xml::dom::{self, Node};
use uuid::Uuid;

use super::{PENDING_TEST_PREFIX, Provider, at, children, decrypt, limits, only};
use crate::features::sso::SsoAddresses;
use crate::features::sso::flow::Identity;
use crate::features::sso::identities::ProviderId;
use crate::features::sso::web::quoted;

const SKEW_MS: i64 = 120_000;
const BEARER: &str = "urn:oasis:names:tc:SAML:2.0:cm:bearer";
const MALFORMED: Message = message!("saml-malformed");
const ALTERED: Message = message!("saml-bad-signature");
const WEAK: Message = message!("saml-weak-algorithm");

/// The attribute names that we recognize: the last part of the name, in lower case and without
/// separators.
const EMAIL: [&str; 5] =
    ["email", "emailaddress", "mail", "useremail", "0.9.2342.19200300.100.1.3"];
/// Attributes whose value lasts as long as the person's account at the provider, and is never given
/// to another. The first two are from the SAML subject identifier profile, the third is Entra ID's.
const LASTING_ID: [&str; 3] = ["subjectid", "pairwiseid", "objectidentifier"];
const FULL_NAME: [&str; 4] = ["displayname", "2.16.840.1.113730.3.1.241", "fullname", "name"];
const GIVEN_NAME: [&str; 3] = ["givenname", "firstname", "2.5.4.42"];
const FAMILY_NAME: [&str; 5] = ["surname", "lastname", "familyname", "sn", "2.5.4.4"];

fn parse(xml: &str) -> Result<Node, Message> {
    dom::parse_with_limits(xml, limits()).map(|document| document.root).map_err(|_| MALFORMED)
}

fn decode(encoded: &str) -> Result<String, Message> {
    let xml = base64_decode(encoded).ok().and_then(|bytes| String::from_utf8(bytes).ok());
    Ok(xml.ok_or(MALFORMED)?.trim_start_matches('\u{feff}').to_owned())
}

/// Whether a response claims to answer a test of pending settings. This checks no signature.
pub fn answers_test_of_pending(encoded: &str) -> bool {
    let Ok(root) = decode(encoded).and_then(|xml| parse(&xml)) else { return false };
    let terms =
        at(&root, &["Assertion", "Subject", "SubjectConfirmation", "SubjectConfirmationData"]);
    let request = root.attr("InResponseTo").or(terms.and_then(|terms| terms.attr("InResponseTo")));
    request.is_some_and(|id| id.starts_with(PENDING_TEST_PREFIX))
}

impl Provider {
    /// Returns the id of the request that the response answers, if any, and the asserted identity.
    pub fn read(
        &self,
        ours: &SsoAddresses,
        encoded: &str,
        now: Timestamp,
    ) -> Result<(Option<Uuid>, Identity), Message> {
        let xml = &decode(encoded)?;
        let root = parse(xml)?;
        let response = match at(&root, &["EncryptedAssertion"]) {
            Some(encrypted) => self.check_encrypted(ours, xml, &root, encrypted, now)?,
            None => self.check(ours, xml, true, now)?,
        };
        let assertion =
            only(response.children.iter().filter(|child| child.local_name.ends_with("Assertion")))
                .ok_or(MALFORMED)?;
        let subject = at(assertion, &["Subject"]).ok_or(MALFORMED)?;
        let bearer = only(
            children(subject, "SubjectConfirmation")
                .filter(|confirmation| confirmation.attr("Method") == Some(BEARER)),
        );
        let terms =
            bearer.and_then(|bearer| at(bearer, &["SubjectConfirmationData"])).ok_or(MALFORMED)?;
        let mut recipients =
            [Some(terms.attr("Recipient").unwrap_or_default()), response.attr("Destination")]
                .into_iter()
                .flatten();
        if let Some(other) = recipients.find(|recipient| *recipient != ours.acs_url) {
            return Err(message!(
                "saml-other-recipient",
                other = quoted(other),
                acs_url = quoted(&ours.acs_url)
            ));
        }
        // Use the assertion's `InResponseTo`, because the one on the response may be unsigned.
        let request = terms.attr("InResponseTo").map(|id| {
            id.strip_prefix(PENDING_TEST_PREFIX)
                .or(id.strip_prefix('_'))
                .and_then(parse_uuid)
                .unwrap_or_default()
        });
        Ok((request, identity(assertion, subject)))
    }

    fn certificates(&self) -> Vec<String> {
        self.metadata.certificates.iter().map(|certificate| certificate.base64.clone()).collect()
    }

    /// Checks the signature, status, issuer, audience and validity period.
    fn check(
        &self,
        ours: &SsoAddresses,
        xml: &str,
        needs_signature: bool,
        now: Timestamp,
    ) -> Result<Node, Message> {
        let (certificates, mut options) = (self.certificates(), FlowOptions::default());
        (options.binding, options.parser_type, options.xml_limits) =
            (Some(Binding::Post), Some(ParserType::SamlResponse), limits());
        (options.check_signature, options.strict_xml_signature_profile, options.signing_certs) =
            (needs_signature, true, &certificates);
        (options.from_issuer, options.expected_audience) =
            (Some(self.metadata.entity_id.as_str()), Some(ours.sp_entity_id.as_str()));
        (options.now, options.clock_drifts) = (
            Some(SystemTime::UNIX_EPOCH + Duration::from_micros(now.micros().unsigned_abs())),
            (-SKEW_MS, SKEW_MS),
        );
        let post =
            HttpRequest::post(vec![("SAMLResponse".to_owned(), BASE64_STANDARD.encode(xml))]);
        parse(
            &flow(&options, &post)
                .map_err(|error| if uses_sha1(xml) { WEAK } else { explain(error) })?
                .saml_content,
        )
    }

    fn check_encrypted(
        &self,
        ours: &SsoAddresses,
        xml: &str,
        root: &Node,
        encrypted: &Node,
        now: Timestamp,
    ) -> Result<Node, Message> {
        const UNREADABLE: Message = message!("saml-undecryptable");
        only(root.children.iter().filter(|child| child.local_name.ends_with("Assertion")))
            .ok_or(MALFORMED)?;
        let is_signed = at(root, &["Signature"]).is_some();
        if is_signed && !has_plain_signature(root) {
            return Err(WEAK);
        }
        if is_signed && !self.is_signed(xml) {
            return Err(ALTERED);
        }
        let assertion = decrypt::assertion(encrypted, &self.own).ok_or(UNREADABLE)?;
        let xml = [&xml[..encrypted.start], &assertion, &xml[encrypted.end..]].concat();
        // Until a signature is verified, every failure must give the same error. Different errors
        // would be an oracle with which anyone could decrypt the assertion.
        if !is_signed && !self.is_signed(&xml) {
            return Err(UNREADABLE);
        }
        self.check(ours, &xml, !is_signed, now)
    }

    fn is_signed(&self, xml: &str) -> bool {
        matches!(
            verify_signature_with_limits(xml, &self.certificates(), limits()),
            Ok((true, Some(_)))
        )
    }
}

fn uses_sha1(xml: &str) -> bool {
    xml.contains("xmldsig#rsa-sha1")
}

/// Requires SHA-2, and no transform that could leave part of the response unsigned. The library's
/// strict profile requires the same, but isn't applied when a signature is verified on its own.
fn has_plain_signature(root: &Node) -> bool {
    fn is_plain(node: &Node) -> bool {
        const ENDINGS: [&str; 5] =
            ["sha256", "sha384", "sha512", "/xml-exc-c14n#", "#enveloped-signature"];
        node.attr("Algorithm").is_none_or(|name| {
            !name.contains("hmac") && ENDINGS.iter().any(|ending| name.ends_with(ending))
        }) && node.children.iter().all(is_plain)
    }
    only(children(root, "Signature"))
        .and_then(|signature| only(children(signature, "SignedInfo")))
        .is_some_and(is_plain)
}

fn is_email(text: &str) -> bool {
    Email::try_from(text.to_owned()).is_ok()
}

/// Rejects emails, because Entra ID sends the email in the attribute `name`.
fn is_name(text: &str) -> bool {
    !text.is_empty() && !text.contains('@')
}

fn identity(assertion: &Node, subject: &Node) -> Identity {
    let attributes = children(assertion, "AttributeStatement")
        .flat_map(|statement| children(statement, "Attribute"))
        .collect::<Vec<_>>();
    let all_values = attributes.iter().flat_map(|attribute| {
        let name = attribute.attr("Name").unwrap_or_default();
        children(attribute, "AttributeValue")
            .map(move |value| (name.to_owned(), value.text.trim().to_owned()))
    });
    let all_values = all_values.collect();
    let attributes: Vec<_> = attributes
        .into_iter()
        .filter_map(|attribute| {
            Some((attribute.attr("Name")?, at(attribute, &["AttributeValue"])?.text.trim()))
        })
        .collect();
    let short = |name: &str| {
        let last = name.rsplit(['/', ':']).next().unwrap_or_default().to_lowercase();
        if name.starts_with("urn:oid:") { last } else { last.replace(['_', '-', ' ', '.'], "") }
    };
    let find = |names: &[&str], fits: fn(&str) -> bool| {
        names
            .iter()
            .find_map(|wanted| {
                attributes.iter().find(|(name, value)| short(name) == *wanted && fits(value))
            })
            .map(|(_, value)| *value)
    };
    let name_id = at(subject, &["NameID"]);
    let (id, format) = (
        name_id.map(|id| id.text.trim()),
        name_id.and_then(|id| id.attr("Format")).unwrap_or_default(),
    );
    let id_as_email = id.filter(|id| is_email(id));
    let email = id_as_email
        .filter(|_| format.ends_with(":emailAddress"))
        .or(find(&EMAIL, is_email))
        .or(id_as_email);
    let joined =
        || Some(format!("{} {}", find(&GIVEN_NAME, is_name)?, find(&FAMILY_NAME, is_name)?));
    let shown = id.map(|id| ("Name ID", id)).into_iter().chain(attributes.iter().copied());
    // Some providers label the address itself as persistent.
    let persistent =
        id.filter(|id| format.ends_with(":persistent") && !id.is_empty() && !id.contains('@'));
    let lasting_id = LASTING_ID
        .iter()
        .find_map(|name| Some(ProviderId::new(name, find(&[name], |value| !value.is_empty())?)))
        .or(persistent.map(|id| ProviderId::new("NameID", id)));
    let identity = Identity::new(
        lasting_id,
        email,
        find(&FULL_NAME, is_name).map(str::to_owned).or_else(joined),
        shown.map(|(name, value)| (name.to_owned(), value.to_owned())),
    );
    Identity { all_values, ..identity }
}

fn explain(error: SamlError) -> Message {
    use SamlError::*;
    match error {
        SignatureMissing => message!("saml-unsigned"),
        SignatureVerification { .. }
        | SignedReferenceMismatch
        | ReferenceResolution { .. }
        | PotentialWrappingAttack
        | NoTrustedCertificate
        | CertificateMismatch
        | Crypto(_) => ALTERED,
        AlgorithmUnsupported => WEAK,
        IssuerMismatch { expected, actual } => message!(
            "saml-other-issuer",
            actual = quoted(&actual.unwrap_or_default()),
            expected = quoted(&expected)
        ),
        AudienceMismatch { expected } => {
            message!("saml-other-audience", expected = quoted(&expected))
        }
        StatusNotSuccess { top, second } => message!(
            "saml-refused",
            status = quoted(second.unwrap_or(top).rsplit(':').next().unwrap_or_default())
        ),
        TimeWindowInvalid { .. }
        | ExpiredSession
        | SubjectConfirmationInvalid { reason: SubjectConfirmationReason::TimeWindowInvalid } => {
            message!("saml-expired")
        }
        SubjectConfirmationInvalid { .. } => {
            message!("saml-no-bearer")
        }
        UnrecognizedCondition { element } => {
            message!("saml-unknown-condition", element = quoted(&element))
        }
        _ => MALFORMED,
    }
}
