//! The options of an import.

use orgward_platform::error::{Code, Error, Result};
use orgward_platform::passwords::FirebaseParameters;
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::IntoParams;

use super::Importer;
use super::file::{ColumnMap, ReadOptions, Source};

#[derive(Clone, Default, Deserialize, IntoParams)]
#[serde(default, deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ImportOptions {
    /// Report what would happen, without changing anything.
    #[param(required = false)]
    pub dry_run: bool,
    /// The role for rows that don't specify one.
    pub default_role: Option<String>,
    /// Change the role of existing members to the role in their row. Needs `members:update`.
    #[param(required = false)]
    pub update_roles: bool,
    /// The product that exported the file, if Orgward shouldn't work it out: `auth0`, `clerk`,
    /// `firebase`, `supabase`, `django`, `keycloak`, `better-auth`, `entra`, `google`, `okta`,
    /// `slack`, `github` or `atlassian`. With `plain`, the file is no product's export.
    pub from: Option<String>,
    /// What columns mean, as pairs like `Work mail=email,Notes=ignore`.
    pub map: Option<String>,
    /// `base64_salt_separator` of a Firebase project's password hash parameters.
    pub firebase_salt_separator: Option<String>,
    /// `rounds` of those parameters.
    pub firebase_rounds: Option<u32>,
    /// `mem_cost` of those parameters.
    pub firebase_mem_cost: Option<u32>,
    /// It is a secret, so it comes in the header [`SIGNER_KEY_HEADER`] instead of the URL.
    #[serde(skip)]
    pub firebase_signer_key: Option<Secret>,
}

pub const SIGNER_KEY_HEADER: &str = "Orgward-Firebase-Signer-Key";

impl Importer {
    pub(super) fn read_options(&self) -> Result<ReadOptions> {
        let options = &self.options;
        Ok(ReadOptions {
            from: Source::parse(options.from.as_deref().unwrap_or_default())?,
            map: ColumnMap::parse(options.map.as_deref().unwrap_or_default())?,
            firebase: options.firebase()?,
            is_backend: self.is_backend(),
            has_space: self.space.is_some(),
            now: self.auth.app().now(),
        })
    }
}

impl ImportOptions {
    /// Returns `None` unless all four are given. The file decides whether they are needed.
    fn firebase(&self) -> Result<Option<FirebaseParameters>> {
        let (Some(key), Some(separator), Some(rounds), Some(mem_cost)) = (
            &self.firebase_signer_key,
            &self.firebase_salt_separator,
            self.firebase_rounds,
            self.firebase_mem_cost,
        ) else {
            return Ok(None);
        };
        // A plus sign that wasn't escaped in the URL arrives as a space.
        let parameters =
            FirebaseParameters::new(key.expose(), &separator.replace(' ', "+"), rounds, mem_cost);
        parameters.map(Some).map_err(|problem| Error::new(Code::Invalid, problem))
    }
}
