//! The client's address, behind proxies or not.

use std::net::{IpAddr, SocketAddr};

use axum::http::HeaderMap;
use orgward_core::keys::IpRange;

/// Returns the rightmost address in `X-Forwarded-For` that is not a trusted proxy. Anything further
/// left comes from the client, which can forge it. Returns `None` if a proxy wrote something
/// unreadable, because the proxy's own address must not count as the client's.
pub fn client_address(peer: IpAddr, headers: &HeaderMap, trusted: &[IpRange]) -> Option<IpAddr> {
    let is_trusted = |address| trusted.iter().any(|proxy| proxy.contains(address));
    if !is_trusted(peer) {
        return Some(peer);
    }
    let lines = headers.get_all("x-forwarded-for").into_iter();
    let mut client = peer;
    for hop in lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b',')).rev() {
        let hop = str::from_utf8(hop).ok()?.trim();
        let with_port = |_| hop.parse::<SocketAddr>().map(|address| address.ip());
        client = hop.parse().or_else(with_port).ok()?.to_canonical();
        if !is_trusted(client) {
            break;
        }
    }
    Some(client)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn client(peer: &str, forwarded: &[&'static str]) -> Option<String> {
        let mut headers = HeaderMap::new();
        for line in forwarded {
            headers.append("x-forwarded-for", line.parse().unwrap());
        }
        let trusted = ["10.0.0.0/8".parse().unwrap()];
        client_address(peer.parse().unwrap(), &headers, &trusted).map(|address| address.to_string())
    }

    #[test]
    fn only_a_trusted_proxy_is_believed() {
        assert_eq!(client("192.0.2.1", &["203.0.113.9"]).unwrap(), "192.0.2.1");
        assert_eq!(client("10.0.0.1", &["203.0.113.9"]).unwrap(), "203.0.113.9");
        assert_eq!(client("10.0.0.1", &[]).unwrap(), "10.0.0.1");
    }

    #[test]
    fn the_header_is_read_from_the_right() {
        let forged_first = ["junk, 198.51.100.7", "203.0.113.9:4711, 10.0.0.2"];
        assert_eq!(client("10.0.0.1", &forged_first).unwrap(), "203.0.113.9");
        assert_eq!(client("10.0.0.1", &["[2001:db8::1]:443"]).unwrap(), "2001:db8::1");
        assert_eq!(client("10.0.0.1", &["203.0.113.9, unknown"]), None);
    }
}
