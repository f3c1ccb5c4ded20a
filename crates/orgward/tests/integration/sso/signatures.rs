//! `saml-rs` is young, and a bug in its signature checks could sign anyone in. So `xmlsec1`
//! verifies the same responses, and the two must agree. Run this before changing the pinned
//! version.

use saml_rs::crypto::verify_signature;

use super::provider::{Connected, Key};

/// Returns the first substring from `start` up to and including `end`.
fn stretch<'a>(xml: &'a str, start: &str, end: &str) -> &'a str {
    let rest = &xml[xml.find(start).unwrap()..];
    &rest[..rest.find(end).unwrap() + end.len()]
}

/// Replaces the first character after a tag with another base64 character.
fn garble(xml: &str, tag: &str) -> String {
    let at = xml.find(tag).unwrap() + tag.len();
    let other = if xml[at..].starts_with('A') { "B" } else { "A" };
    [&xml[..at], other, &xml[at + 1..]].concat()
}

/// Returns altered copies of a signed response, each with whether its signature should stay valid.
fn alterations(xml: &str) -> Vec<(bool, String)> {
    let swap = |old: &str, new: &str| {
        assert!(xml.contains(old), "{old}");
        xml.replacen(old, new, 1)
    };
    let signature = stretch(xml, "<Signature ", "</Signature>");
    let reference = stretch(xml, "<Reference ", "</Reference>");
    let assertion = stretch(xml, "<a:Assertion ", "</a:Assertion>");
    let forged = assertion.replace(signature, "").replace("pat@", "olga@");
    let digest = stretch(xml, "<DigestValue>", "</DigestValue>");
    // Canonicalization undoes these changes.
    let harmless = [
        xml.to_owned(),
        swap("pat@", "pat<!-- a comment -->@"),
        swap("pat@", "p&#97;t@"),
        swap("Pat Doe", "<![CDATA[Pat Doe]]>"),
        swap("Name=\"displayName\"", "Name = 'displayName' "),
        swap("<a:Subject>", "<a:Subject xmlns:unused=\"urn:unused\">"),
        swap("/></a:SubjectConfirmation>", "></a:SubjectConfirmationData></a:SubjectConfirmation>"),
        swap("<SignedInfo>", "<SignedInfo><!-- a comment -->"),
        swap("<SignatureValue>", "<SignatureValue>\n"),
        xml.replace('\n', "\r\n"),
    ];
    let harmful = [
        swap("pat@", "olga@"),
        swap("pat@", "pat<?instruction?>@"),
        swap("Pat Doe", "Pat  Doe"),
        swap("Pat Doe", "Pat&#13;Doe"),
        swap("<a:Subject>", "<a:Subject> "),
        swap("<a:Subject>", "<a:Subject extra=\"1\">"),
        swap("<a:Subject>", "<a:Subject xml:lang=\"en\">"),
        swap("<a:Subject>", "<a:Subject xmlns:a=\"urn:other\">"),
        swap("NotOnOrAfter=\"2030", "NotOnOrAfter=\"2031"),
        swap(stretch(xml, "<a:Conditions ", "</a:Conditions>"), ""),
        swap("</a:Assertion>", "<a:Advice/></a:Assertion>"),
        swap(" ID=\"a", " ID=\"b"),
        swap(assertion, &(forged.clone() + assertion)),
        swap(assertion, &(assertion.to_owned() + &forged)),
        swap(signature, ""),
        swap(signature, &signature.repeat(2)),
        swap(reference, ""),
        swap(reference, &reference.repeat(2)),
        swap(stretch(xml, "URI=\"#", "\">"), "URI=\"\">"),
        swap(stretch(xml, "<Transform ", "/>"), ""),
        swap("xml-exc-c14n#", "xml-exc-c14n#WithComments"),
        swap("rsa-sha256", "rsa-sha512"),
        swap("rsa-sha256", "hmac-sha256"),
        swap("xmlenc#sha256", "xmlenc#sha512"),
        swap(digest, "<DigestValue/>"),
        swap(stretch(xml, "<SignatureValue>", "</SignatureValue>"), "<SignatureValue/>"),
        garble(xml, "<DigestValue>"),
        garble(xml, "<SignatureValue>"),
    ];
    harmless.map(|xml| (true, xml)).into_iter().chain(harmful.map(|xml| (false, xml))).collect()
}

#[test]
#[ignore = "needs xmlsec1"]
fn saml_rs_and_xmlsec1_give_the_same_verdict_on_altered_responses() {
    let app = crate::support::TestApp::on_sqlite();
    let (idp, stranger) = (Connected::within(app, "owner"), Key::until(2040, 1));
    let assertion = idp.assertion("_1", "pat@example.com");
    let signed_by =
        |key: &Key| [idp.response(&key.sign(&assertion)), key.sign(&idp.response(&assertion))];
    let mut cases = Vec::from_iter(signed_by(&idp.key).iter().flat_map(|xml| alterations(xml)));
    for xml in signed_by(&stranger) {
        let certificate = stretch(&xml, "<X509Certificate>", "</X509Certificate>");
        let ours = format!("<X509Certificate>{}</X509Certificate>", idp.key.certificate);
        cases.extend([(false, xml.replace(certificate, &ours)), (false, xml)]);
    }
    let trusted = [idp.key.certificate.clone()];
    let disagreements = cases.iter().enumerate().filter_map(|(at, (is_valid, xml))| {
        let ours = matches!(verify_signature(xml, &trusted), Ok((true, Some(_))));
        let theirs = idp.key.has_signed(xml);
        ([ours, theirs] != [*is_valid; 2]).then(|| {
            format!("case {at}: expected {is_valid}, saml-rs {ours}, xmlsec1 {theirs}\n{xml}\n")
        })
    });
    let disagreements = String::from_iter(disagreements);
    assert!(disagreements.is_empty(), "{disagreements}");
}
