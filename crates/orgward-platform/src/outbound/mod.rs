//! Connections to hosts that a tenant has configured.

mod post;
mod target;
pub mod workers;

use std::net::IpAddr;

use orgward_core::keys::IpRange;
use orgward_core::targets::may_connect;

pub use self::post::{Poster, REQUEST_TIMEOUT, Reply, no_answer};
pub use self::target::{Socket, Target};
use crate::message;
use crate::message::Message;

/// Resolves a host, and fails unless all its addresses are permitted. Connect to these addresses,
/// not to the name, which could resolve differently the next time.
pub async fn permitted_addresses(host: &str, allowed: &[IpRange]) -> Result<Vec<IpAddr>, Message> {
    let addresses = super::dns::addresses(host).await;
    if addresses.is_empty() {
        return Err(message!("host-unknown", host));
    }
    if !addresses.iter().all(|address| may_connect(*address, allowed)) {
        return Err(message!("host-private", host));
    }
    Ok(addresses)
}
