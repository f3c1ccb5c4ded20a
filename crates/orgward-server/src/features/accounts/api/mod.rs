mod auth;
mod me;
mod two_step;

use crate::http::Routes;

pub fn routes(routes: Routes) -> Routes {
    two_step::routes(me::routes(auth::routes(routes)))
}
