//! Certificates for TLS, made by `openssl` in the ways that operators make them.

use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use super::succeeds;

const NEW_KEY: &str = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem";

/// A certificate and its key.
pub struct Identity(TempDir);

/// A private certificate authority.
pub struct Authority(pub Identity);

impl Identity {
    /// Signs itself, is marked as an authority, and has only a common name.
    pub fn self_signed(name: &str) -> Identity {
        let new = Identity(TempDir::new().unwrap());
        new.openssl(&format!("req -x509 {NEW_KEY} -subj /CN={name} -out cert.pem"));
        new
    }

    pub fn certificate(&self) -> PathBuf {
        self.0.path().join("cert.pem")
    }

    pub fn key(&self) -> PathBuf {
        self.0.path().join("key.pem")
    }

    pub fn pem(&self) -> String {
        std::fs::read_to_string(self.certificate()).unwrap()
    }

    /// In upper case, with colons.
    pub fn fingerprint(&self) -> String {
        let printed = self.openssl("x509 -in cert.pem -noout -fingerprint -sha256");
        printed.trim().rsplit('=').next().unwrap().to_owned()
    }

    fn openssl(&self, args: &str) -> String {
        succeeds(Command::new("openssl").current_dir(&self.0).args(args.split_whitespace()))
    }
}

impl Authority {
    pub fn new(name: &str) -> Authority {
        Authority(Identity::self_signed(name))
    }

    /// `name` is a host's name or its IP address.
    pub fn issue(&self, name: &str) -> Identity {
        let kind = if name.parse::<std::net::IpAddr>().is_ok() { "IP" } else { "DNS" };
        self.sign(name, NEW_KEY, Some(format!("subjectAltName={kind}:{name}")))
    }

    /// With RSA and no extensions, which OpenSSL before 3.2 writes as X.509 version 1.
    pub fn issue_version_1(&self, name: &str) -> Identity {
        self.sign(name, "-newkey rsa:2048 -nodes -keyout key.pem", None)
    }

    fn sign(&self, name: &str, new_key: &str, extensions: Option<String>) -> Identity {
        let new = Identity(TempDir::new().unwrap());
        new.openssl(&format!("req {new_key} -subj /CN={name} -out request.pem"));
        let (certificate, key) = (self.0.certificate(), self.0.key());
        let mut options = format!("-CA {} -CAkey {}", certificate.display(), key.display());
        if let Some(extensions) = extensions {
            std::fs::write(new.0.path().join("extensions"), extensions).unwrap();
            options.push_str(" -extfile extensions");
        }
        new.openssl(&format!("x509 -req -in request.pem {options} -out cert.pem"));
        new
    }
}
