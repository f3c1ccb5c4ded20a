//! Which addresses the server may connect to when a tenant supplies the host (the SSRF guard).

use std::net::IpAddr;
use std::sync::LazyLock;

use crate::keys::IpRange;

/// Ranges that are private, local, shared, reserved, multicast or for documentation, and ranges
/// that tunnel to such addresses.
const NOT_PUBLIC: [&str; 19] = [
    "0.0.0.0/8",
    "10.0.0.0/8",
    "100.64.0.0/10",
    "127.0.0.0/8",
    "169.254.0.0/16",
    "172.16.0.0/12",
    "192.0.0.0/24",
    "192.0.2.0/24",
    "192.88.99.0/24",
    "192.168.0.0/16",
    "198.18.0.0/15",
    "198.51.100.0/24",
    "203.0.113.0/24",
    "224.0.0.0/3",
    // Azure's host services sit on an address from the public range.
    "168.63.129.16",
    "2001::/23",
    "2001:db8::/32",
    "2002::/16",
    "3fff::/20",
];

/// Whether the address is public, or in a range that the operator allows.
pub fn may_connect(address: IpAddr, allowed: &[IpRange]) -> bool {
    static REFUSED: LazyLock<[IpRange; NOT_PUBLIC.len()]> =
        LazyLock::new(|| NOT_PUBLIC.map(|range| range.parse().expect("a valid range")));
    let within = |ranges: &[IpRange]| ranges.iter().any(|range| range.contains(address));
    let is_unicast = match address.to_canonical() {
        IpAddr::V4(_) => true,
        // Only 2000::/3 is allocated for global unicast.
        IpAddr::V6(address) => address.segments()[0] >> 13 == 1,
    };
    within(allowed) || (is_unicast && !within(&*REFUSED))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_public_and_allowed_addresses_pass() {
        let allowed = ["10.1.0.0/16".parse().unwrap()];
        let passes = |address: &str| may_connect(address.parse().unwrap(), &allowed);
        for address in ["8.8.8.8", "172.32.0.1", "2606:4700::1", "::ffff:8.8.8.8", "10.1.2.3"] {
            assert!(passes(address), "{address}");
        }
        let refused = "0.0.0.0 127.8.8.8 10.2.0.1 172.31.0.1 192.168.1.1 169.254.169.254 100.100.100.200 \
            224.0.0.1 255.255.255.255 :: ::1 ::ffff:127.0.0.1 ::10.2.0.1 64:ff9b::a02:1 2002:a02:1:: \
            2001::1 fd00::1 fe80::1 ff02::1";
        for address in refused.split_whitespace() {
            assert!(!passes(address), "{address}");
        }
    }
}
