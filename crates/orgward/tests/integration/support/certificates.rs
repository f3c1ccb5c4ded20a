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

    fn openssl(&self, args: &str) -> String {
        succeeds(Command::new("openssl").current_dir(&self.0).args(args.split_whitespace()))
    }
}

impl Authority {
    pub fn new(name: &str) -> Authority {
        Authority(Identity::self_signed(name))
    }

    pub fn issue(&self, name: &str) -> Identity {
        let new = Identity(TempDir::new().unwrap());
        std::fs::write(new.0.path().join("extensions"), format!("subjectAltName=DNS:{name}"))
            .unwrap();
        new.openssl(&format!("req {NEW_KEY} -subj /CN={name} -out request.pem"));
        let (certificate, key) = (self.0.certificate(), self.0.key());
        let issuer = format!("-CA {} -CAkey {}", certificate.display(), key.display());
        new.openssl(&format!(
            "x509 -req -in request.pem {issuer} -extfile extensions -out cert.pem"
        ));
        new
    }
}
