//! What an API key may do, and from where.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use ipnet::{IpNet, Ipv4Net};
use serde::{Deserialize, Serialize};

use crate::model::{Builtin, Model, PermissionId, PermissionSet};
use crate::time::Timestamp;

/// The outcome of verifying an API key. If several apply, the first in this order is returned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    #[default]
    NotFound,
    Revoked,
    Expired,
    Scope,
    Endpoint,
    Ip,
    Suspended,
    Budget,
    RateLimited,
    Concurrency,
    Valid,
}

impl Verdict {
    /// The HTTP status that the app should give its own caller.
    pub fn status(self) -> u16 {
        match self {
            Verdict::NotFound | Verdict::Revoked | Verdict::Expired => 401,
            Verdict::Scope | Verdict::Endpoint | Verdict::Ip | Verdict::Suspended => 403,
            Verdict::Budget => 402,
            Verdict::RateLimited | Verdict::Concurrency => 429,
            Verdict::Valid => 200,
        }
    }
}

/// Whether a scope goes on working once the key's creator no longer holds it.
///
/// Scopes that serve the app keep working. Scopes that manage the space don't, because a removed
/// owner could use their key to get back in.
pub fn outlasts_creator(scope: PermissionId) -> bool {
    use Builtin::{ApprovalsRequest, ChecksRun, PoliciesRead, SecretsUse};
    matches!(scope.builtin(), None | Some(SecretsUse | PoliciesRead | ApprovalsRequest | ChecksRun))
}

/// The permissions that a member who has `holds` can put on a key. A gateway key can read the
/// space's secrets, so its creator must be able to read them too.
pub fn grantable_scopes(holds: PermissionSet) -> PermissionSet {
    match holds.contains(Builtin::SecretsManage.id()) {
        true => holds,
        false => holds - PermissionSet::from_iter([Builtin::GatewayRun.id()]),
    }
}

/// The scopes that still work, given the permissions that the key's creator currently holds.
///
/// A bundle lapses when any permission in it lapses, because the app may guard a route by the
/// bundle's name.
pub fn scopes_in_force(
    model: &Model,
    scopes: PermissionSet,
    creator_holds: PermissionSet,
) -> PermissionSet {
    let lapsed: PermissionSet = (scopes - grantable_scopes(creator_holds))
        .iter()
        .filter(|scope| !outlasts_creator(*scope))
        .collect();
    if lapsed.is_empty() {
        return scopes;
    }
    scopes.iter().filter(|scope| (model.permission(*scope).implies & lapsed).is_empty()).collect()
}

/// An IPv4 or IPv6 address, or a network in CIDR notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(try_from = "String", into = "String")]
#[schema(value_type = String, example = "203.0.113.0/24")]
pub struct IpRange(IpNet);

impl IpRange {
    /// An IPv4 address also matches when a dual-stack socket reports it as `::ffff:a.b.c.d`.
    pub fn contains(self, address: IpAddr) -> bool {
        self.0.contains(&address.to_canonical())
    }
}

impl FromStr for IpRange {
    type Err = String;

    fn from_str(text: &str) -> Result<IpRange, String> {
        let invalid = || format!("{text:?} is not an IP address or a network like 203.0.113.0/24");
        // The standard parser refuses leading zeros, which other programs read as octal.
        let (address, prefix) = text.split_once('/').map_or((text, None), |(a, p)| (a, Some(p)));
        let address: IpAddr = address.parse().map_err(|_| invalid())?;
        let network = match prefix {
            None => IpNet::from(address),
            Some(_) => text.parse::<IpNet>().map_err(|_| invalid())?.trunc(),
        };
        let mapped = match (network, network.addr().to_canonical()) {
            (IpNet::V6(_), IpAddr::V4(address)) => {
                network.prefix_len().checked_sub(96).and_then(|len| Ipv4Net::new(address, len).ok())
            }
            _ => None,
        };
        Ok(IpRange(mapped.map_or(network, IpNet::V4)))
    }
}

impl fmt::Display for IpRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_one_address = self.0.prefix_len() == self.0.max_prefix_len();
        if is_one_address { self.0.addr().fmt(f) } else { self.0.fmt(f) }
    }
}

impl TryFrom<String> for IpRange {
    type Error = String;

    fn try_from(text: String) -> Result<IpRange, String> {
        text.parse()
    }
}

impl From<IpRange> for String {
    fn from(range: IpRange) -> String {
        range.to_string()
    }
}

/// When and where an API key works. An empty list means no restriction.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub struct Restrictions {
    /// The only endpoints of the app that the key works on.
    pub endpoints: Vec<String>,
    /// The only addresses that the key works from.
    pub ip_allow: Vec<IpRange>,
    /// Addresses that the key never works from, even if they are in `ip_allow`.
    pub ip_block: Vec<IpRange>,
    pub expires_at: Option<Timestamp>,
}

/// One use of a key, with the facts that its verdict depends on.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    pub now: Timestamp,
    /// The key is revoked, or a rotation has retired this secret.
    pub revoked: bool,
    /// The key is valid in the requested space, and holds the requested permission.
    pub in_scope: bool,
    pub endpoint: Option<&'a str>,
    pub address: Option<IpAddr>,
    pub space_suspended: bool,
}

impl Restrictions {
    /// Evaluates one use of the key. If the key restricts endpoints or addresses, a use that names
    /// no endpoint or no address is refused.
    pub fn verdict(&self, key_use: Use<'_>) -> Verdict {
        if key_use.revoked {
            Verdict::Revoked
        } else if self.is_expired(key_use.now) {
            Verdict::Expired
        } else if !key_use.in_scope {
            Verdict::Scope
        } else if !self.admits_endpoint(key_use.endpoint) {
            Verdict::Endpoint
        } else if !self.admits_address(key_use.address) {
            Verdict::Ip
        } else if key_use.space_suspended {
            Verdict::Suspended
        } else {
            Verdict::Valid
        }
    }

    pub fn is_expired(&self, now: Timestamp) -> bool {
        self.expires_at.is_some_and(|expiry| expiry <= now)
    }

    fn admits_endpoint(&self, endpoint: Option<&str>) -> bool {
        self.endpoints.is_empty() || self.endpoints.iter().any(|name| Some(&**name) == endpoint)
    }

    fn admits_address(&self, address: Option<IpAddr>) -> bool {
        let Some(address) = address else {
            return self.ip_allow.is_empty() && self.ip_block.is_empty();
        };
        let listed = |list: &[IpRange]| list.iter().any(|range| range.contains(address));
        !listed(&self.ip_block) && (self.ip_allow.is_empty() || listed(&self.ip_allow))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_have_one_written_form() {
        for (text, written) in [
            ("10.1.2.3", "10.1.2.3"),
            ("10.1.2.3/32", "10.1.2.3"),
            ("10.1.2.3/8", "10.0.0.0/8"),
            ("2001:DB8::1/32", "2001:db8::/32"),
            ("::ffff:10.1.2.3", "10.1.2.3"),
            ("::ffff:10.1.2.0/120", "10.1.2.0/24"),
        ] {
            assert_eq!(text.parse::<IpRange>().map(String::from), Ok(written.to_owned()));
        }
    }

    #[test]
    fn doubtful_ranges_are_refused() {
        for text in ["", "10.1.2", "010.1.2.3", "010.1.2.0/24", "10.0.0.0/33", "10.0.0.0/", "host"]
        {
            assert!(text.parse::<IpRange>().is_err(), "{text}");
        }
    }
}
