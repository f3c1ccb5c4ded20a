//! Orgward as the OpenID Connect provider of an app.

mod api;
pub mod authorization;
pub mod clients;
mod grants;
mod protocol;
mod redirect_uri;
pub mod sign_out;
mod store;

pub use self::redirect_uri::Reply;
pub(crate) use self::store::EXPIRING;
use crate::http::Routes;

const SCOPES: [&str; 4] = ["openid", "email", "profile", "offline_access"];

pub(super) fn routes(routes: Routes) -> Routes {
    protocol::routes(api::routes(routes))
}
