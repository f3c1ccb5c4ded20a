mod auth;
mod me;
mod totp;

use crate::http::Routes;

pub fn routes(routes: Routes) -> Routes {
    totp::routes(me::routes(auth::routes(routes)))
}
