mod auth;
mod me;
mod two_step;

use serde::Deserialize;
use utoipa::ToSchema;

use super::identity::{self, Confirmed};
use crate::access::Call;
use crate::http::Routes;
use crate::platform::error::Result;
use crate::platform::secret::Secret;

pub fn routes(routes: Routes) -> Routes {
    two_step::routes(me::routes(auth::routes(routes)))
}
