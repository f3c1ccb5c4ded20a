//! A SAML provider whose responses a test can make invalid. `xmlsec1` signs and encrypts them.

use base64::prelude::{BASE64_STANDARD, Engine};
use rcgen::{CertificateParams, KeyPair, PKCS_RSA_SHA256};
use tempfile::TempDir;

use super::{SSO, parameter};
use crate::support::*;

const PROTOCOL: &str = "urn:oasis:names:tc:SAML:2.0:protocol";
const ASSERTION: &str = "urn:oasis:names:tc:SAML:2.0:assertion";
const XMLENC: &str = "http://www.w3.org/2001/04/xmlenc#";
const XMLDSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
pub const ENTITY: &str = "https://idp.example";

pub struct Key {
    folder: TempDir,
    pub certificate: String,
}

impl Key {
    pub fn until(year: i32, month: u8) -> Key {
        let (key, mut params, folder) = (
            KeyPair::generate_for(&PKCS_RSA_SHA256).unwrap(),
            CertificateParams::default(),
            TempDir::new().unwrap(),
        );
        params.not_after = rcgen::date_time_ymd(year, month, 1);
        let certificate = params.self_signed(&key).unwrap();
        std::fs::write(folder.path().join("key.pem"), key.serialize_pem()).unwrap();
        std::fs::write(folder.path().join("cert.pem"), certificate.pem()).unwrap();
        Key { folder, certificate: BASE64_STANDARD.encode(certificate.der()) }
    }

    fn xmlsec(&self, args: &str, files: &[(&str, &str)]) -> String {
        files
            .iter()
            .for_each(|(name, text)| std::fs::write(self.folder.path().join(name), text).unwrap());
        let output = program("xmlsec1")
            .current_dir(self.folder.path())
            .args(args.split(' '))
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().split_once("?>").unwrap().1.trim().to_owned()
    }

    /// Whether `xmlsec1` verifies the first signature, and the signed content, with this key.
    pub fn has_signed(&self, xml: &str) -> bool {
        std::fs::write(self.folder.path().join("in.xml"), xml).unwrap();
        // Trusts only our key, and not a key that is embedded in the message.
        let args = format!(
            "--verify --pubkey-cert-pem cert.pem --enabled-key-data key-name --enabled-reference-uris same-doc --id-attr:ID {ASSERTION}:Assertion --id-attr:ID {PROTOCOL}:Response in.xml"
        );
        let mut xmlsec = program("xmlsec1");
        xmlsec
            .current_dir(self.folder.path())
            .args(args.split(' '))
            .output()
            .unwrap()
            .status
            .success()
    }

    /// Signs a response or an assertion as a whole.
    pub fn sign(&self, xml: &str) -> String {
        self.sign_with(xml, "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256")
    }

    pub fn sign_with(&self, xml: &str, algorithm: &str) -> String {
        let (id, c14n) = (
            xml.split(" ID=\"").nth(1).unwrap().split('"').next().unwrap(),
            "http://www.w3.org/2001/10/xml-exc-c14n#",
        );
        let signature = format!(
            r##"</a:Issuer><Signature xmlns="{XMLDSIG}"><SignedInfo><CanonicalizationMethod Algorithm="{c14n}"/>
            <SignatureMethod Algorithm="{algorithm}"/><Reference URI="#{id}"><Transforms>
            <Transform Algorithm="{XMLDSIG}enveloped-signature"/><Transform Algorithm="{c14n}"/></Transforms>
            <DigestMethod Algorithm="{XMLENC}sha256"/><DigestValue/></Reference></SignedInfo><SignatureValue/>
            <KeyInfo><X509Data/></KeyInfo></Signature>"##
        );
        let args = format!(
            "--sign --privkey-pem key.pem,cert.pem --id-attr:ID {ASSERTION}:Assertion --id-attr:ID {PROTOCOL}:Response in.xml"
        );
        self.xmlsec(&args, &[("in.xml", &xml.replacen("</a:Issuer>", &signature, 1))])
    }
}

pub fn metadata(keys: &[&Key]) -> String {
    let keys = keys.iter().map(|key| format!(r#"<KeyDescriptor><KeyInfo xmlns="{XMLDSIG}"><X509Data><X509Certificate>{}</X509Certificate></X509Data></KeyInfo></KeyDescriptor>"#, key.certificate));
    format!(
        r#"<EntitiesDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata"><EntityDescriptor entityID="{ENTITY}">
        <IDPSSODescriptor protocolSupportEnumeration="{PROTOCOL}">{}
        <SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="{ENTITY}/sso"/>
        </IDPSSODescriptor></EntityDescriptor></EntitiesDescriptor>"#,
        keys.collect::<String>()
    )
}

/// `acme` with the domain `example.com`, and a provider.
pub struct Connected {
    pub app: TestApp,
    pub key: Key,
    pub connection: Value,
}

impl Connected {
    /// A member with the role `maker` sets up the provider.
    pub fn by(maker: &str) -> Connected {
        Connected::within(TestApp::with_loopback("standard"), maker)
    }

    pub fn within(app: TestApp, maker: &str) -> Connected {
        let (olga, key) = (app.acme(), Key::until(2040, 1));
        let maker = if maker == "owner" { olga } else { app.member(ACME, "maker", maker) };
        app.add_verified_domain(ACME, "example.com");
        let connection =
            maker.post(SSO, json!({"kind": "saml", "metadata_xml": metadata(&[&key])})).created();
        Connected { app, key, connection }
    }

    pub fn url(&self, name: &str) -> &str {
        text(&self.connection[name])
    }

    /// Starts a sign-in, and returns the id of our request.
    pub(super) fn begin(&self, tab: &mut Tab) -> String {
        request_id(&tab.get(self.url("login_url")))
    }

    pub fn assertion(&self, request: &str, email: &str) -> String {
        let [now, end] =
            [self.app.now(), self.app.after("5m")].map(|time| time.format("%Y-%m-%dT%H:%M:%SZ"));
        let (acs, audience) = (self.url("acs_url"), self.url("sp_entity_id"));
        format!(
            r#"<a:Assertion xmlns:a="{ASSERTION}" ID="a{request}" Version="2.0" IssueInstant="{now}"><a:Issuer>{ENTITY}</a:Issuer>
            <a:Subject><a:NameID Format="urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress">{email}</a:NameID>
            <a:SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:bearer">
            <a:SubjectConfirmationData InResponseTo="{request}" Recipient="{acs}" NotOnOrAfter="{end}"/></a:SubjectConfirmation></a:Subject>
            <a:Conditions NotBefore="{now}" NotOnOrAfter="{end}"><a:AudienceRestriction><a:Audience>{audience}</a:Audience></a:AudienceRestriction></a:Conditions>
            <a:AuthnStatement AuthnInstant="{now}"><a:AuthnContext>
            <a:AuthnContextClassRef>urn:oasis:names:tc:SAML:2.0:ac:classes:X509</a:AuthnContextClassRef></a:AuthnContext></a:AuthnStatement>
            <a:AttributeStatement><a:Attribute Name="displayName"><a:AttributeValue>Pat Doe</a:AttributeValue></a:Attribute></a:AttributeStatement>
            </a:Assertion>"#
        )
    }

    pub fn response(&self, inside: &str) -> String {
        format!(
            r#"<p:Response xmlns:p="{PROTOCOL}" xmlns:a="{ASSERTION}" ID="r1" Version="2.0" IssueInstant="{}" Destination="{}"><a:Issuer>{ENTITY}</a:Issuer>
            <p:Status><p:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/></p:Status>{inside}</p:Response>"#,
            self.app.now().format("%Y-%m-%dT%H:%M:%SZ"),
            self.url("acs_url")
        )
    }

    /// Encrypts to the certificate in our metadata. `key_beside` puts the encrypted key beside the
    /// data, as Okta does.
    pub fn encrypt(&self, assertion: &str, cipher: &str, key_beside: bool) -> String {
        let ours = Tab::new(&self.app).get(self.url("sp_entity_id")).ok();
        let certificate =
            text(&ours).split("X509Certificate>").nth(1).unwrap().trim_end_matches("</");
        std::fs::write(
            self.key.folder.path().join("ours.der"),
            BASE64_STANDARD.decode(certificate).unwrap(),
        )
        .unwrap();
        let empty = "<CipherData><CipherValue/></CipherData>";
        let template = format!(
            r#"<EncryptedData xmlns="{XMLENC}" Type="{XMLENC}Element"><EncryptionMethod Algorithm="{cipher}"/><KeyInfo xmlns="{XMLDSIG}">
            <EncryptedKey xmlns="{XMLENC}"><EncryptionMethod Algorithm="{XMLENC}rsa-oaep-mgf1p"/>{empty}</EncryptedKey></KeyInfo>{empty}</EncryptedData>"#
        );
        let data = self.key.xmlsec("--encrypt --pubkey-cert-der ours.der --session-key aes-256 --binary-data plain.xml in.xml", &[("plain.xml", assertion), ("in.xml", &template)]);
        let key = &data[data.find("<EncryptedKey").unwrap()..data.find("</KeyInfo>").unwrap()];
        let inside = if key_beside { data.replace(key, "") + key } else { data.clone() };
        format!("<a:EncryptedAssertion>{inside}</a:EncryptedAssertion>")
    }

    /// Posts the response as a browser does from another site, with no cookie.
    pub(super) fn deliver(&self, tab: &mut Tab, response: &str) -> Answer {
        let form = form_urlencoded::Serializer::new(String::new())
            .append_pair("SAMLResponse", &BASE64_STANDARD.encode(response))
            .finish();
        let path = self.url("acs_url").trim_start_matches(&self.app.backend.url);
        tab.follow(self.app.backend.anonymous().header("Sec-Fetch-Site", "cross-site").send_bytes(
            "POST",
            path,
            form.as_bytes(),
        ))
    }

    /// Goes through a sign-in with the response that `make` builds from a good assertion.
    pub(super) fn try_with(&self, email: &str, make: impl Fn(&str) -> String) -> (Tab, Answer) {
        let mut tab = Tab::new(&self.app);
        let response = make(&self.assertion(&self.begin(&mut tab), email));
        let answer = self.deliver(&mut tab, &response);
        (tab, answer)
    }

    pub(super) fn arrive(&self, name: &str) -> (Tab, Answer) {
        self.try_with(&email(name), |assertion| self.response(&self.key.sign(assertion)))
    }

    #[track_caller]
    pub(super) fn sign_in(&self, name: &str) -> Tab {
        let (tab, answer) = self.arrive(name);
        assert!(tab.is_signed_in(), "{} {}", answer.status, self.app.log(ACME)[0]);
        tab
    }
}

pub fn request_id(redirect: &Answer) -> String {
    let deflated = BASE64_STANDARD.decode(parameter(redirect, "SAMLRequest")).unwrap();
    let request =
        String::from_utf8(saml_rs::binding::deflate_raw_decode(&deflated).unwrap()).unwrap();
    assert!(!request.contains("RequestedAuthnContext"), "we demand no particular method");
    request.split(" ID=\"").nth(1).unwrap().split('"').next().unwrap().to_owned()
}
