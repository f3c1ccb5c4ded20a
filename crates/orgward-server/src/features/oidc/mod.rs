//! Orgward as the OpenID Connect provider of an app.

mod api;
pub mod authorization;
pub mod clients;
mod grants;
mod protocol;
pub mod sign_out;
mod store;

pub(crate) use self::store::EXPIRING;
use crate::http::Routes;

const SCOPES: [&str; 4] = ["openid", "email", "profile", "offline_access"];

pub(super) fn routes(routes: Routes) -> Routes {
    protocol::routes(api::routes(routes))
}

/// Appends query parameters to a registered URI, leaving out empty parameters.
fn with_query(uri: &str, parameters: &[(&str, &str)]) -> String {
    let given = parameters.iter().filter(|(_, value)| !value.is_empty());
    match form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish() {
        query if query.is_empty() => uri.to_owned(),
        query => format!("{uri}{}{query}", if uri.contains('?') { '&' } else { '?' }),
    }
}
