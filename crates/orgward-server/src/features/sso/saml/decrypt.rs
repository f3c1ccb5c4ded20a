//! Decrypts an encrypted assertion.

use saml_rs::binding::xml_escape;
use saml_rs::crypto::keys::load_private_key;
use saml_rs::crypto::{AssertionDecryptionOptions, decrypt_assertion_with_limits};
use saml_rs::xml::dom::Node;

use super::{OwnKey, at, limits};

const XMLENC: &str = "http://www.w3.org/2001/04/xmlenc#";
const XMLDSIG: &str = "http://www.w3.org/2000/09/xmldsig#";

pub fn assertion(encrypted: &Node, own: &OwnKey) -> Option<String> {
    let key = load_private_key(&own.pem, None).ok()?;
    let opened = decrypt_assertion_with_limits(
        &plain_form(encrypted)?,
        &key,
        AssertionDecryptionOptions::default(),
        limits(),
    );
    opened.ok().map(|(_, assertion)| assertion)
}

/// Rebuilds the element, with the same algorithms and ciphertexts, in the only layout that the
/// library reads. Some providers put the key beside the data, or declare namespaces on an ancestor.
/// Nothing else that was sent, such as a reference to follow, is passed to the library.
fn plain_form(encrypted: &Node) -> Option<String> {
    let data = at(encrypted, &["EncryptedData"])?;
    let key = at(data, &["KeyInfo", "EncryptedKey"]).or(at(encrypted, &["EncryptedKey"]))?;
    let algorithm = |node, path| at(node, path)?.attr("Algorithm").map(xml_escape);
    let cipher = |node| {
        at(node, &["CipherData", "CipherValue"]).map(|value| {
            format!(
                "<CipherData><CipherValue>{}</CipherValue></CipherData>",
                xml_escape(&value.text)
            )
        })
    };
    // Accept only OAEP. With PKCS #1 v1.5 padding, enough requests reveal the encrypted key.
    let transport =
        algorithm(key, &["EncryptionMethod"]).filter(|name| name.contains("#rsa-oaep"))?;
    let digest = algorithm(key, &["EncryptionMethod", "DigestMethod"])
        .map(|name| format!(r#"<DigestMethod xmlns="{XMLDSIG}" Algorithm="{name}"/>"#));
    let mask = algorithm(key, &["EncryptionMethod", "MGF"]).map(|name| {
        format!(r#"<MGF xmlns="http://www.w3.org/2009/xmlenc11#" Algorithm="{name}"/>"#)
    });
    Some(format!(
        "<Response><EncryptedAssertion><EncryptedData xmlns=\"{XMLENC}\" Type=\"{XMLENC}Element\">\
         <EncryptionMethod Algorithm=\"{}\"/><KeyInfo xmlns=\"{XMLDSIG}\"><EncryptedKey xmlns=\"{XMLENC}\">\
         <EncryptionMethod Algorithm=\"{transport}\">{}{}</EncryptionMethod>{}</EncryptedKey></KeyInfo>{}\
         </EncryptedData></EncryptedAssertion></Response>",
        algorithm(data, &["EncryptionMethod"])?,
        digest.unwrap_or_default(),
        mask.unwrap_or_default(),
        cipher(key)?,
        cipher(data)?,
    ))
}
