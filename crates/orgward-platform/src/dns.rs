//! DNS lookups that block no thread, so that one slow domain doesn't delay the others.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use hickory_resolver::TokioResolver;
use hickory_resolver::config::{NameServerConfig, ResolverConfig};
use hickory_resolver::net::NetError;
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::rr::RData;
use tokio::time::timeout;

const TIMEOUT: Duration = Duration::from_secs(10);

/// Builds a new resolver for each lookup, so that a record that someone is about to add is never
/// cached as missing.
fn resolver(server: Option<SocketAddr>) -> Result<TokioResolver, NetError> {
    let Some(server) = server else { return TokioResolver::builder_tokio()?.build() };
    let mut config = NameServerConfig::udp_and_tcp(server.ip());
    config.connections.iter_mut().for_each(|connection| connection.port = server.port());
    TokioResolver::builder_with_config(
        ResolverConfig::from_name_servers(vec![config]),
        TokioRuntimeProvider::default(),
    )
    .build()
}

/// The host's IP addresses. Empty if the host has none, or if DNS doesn't answer.
pub async fn addresses(host: &str) -> Vec<IpAddr> {
    if let Ok(address) = host.parse() {
        return vec![address];
    }
    let found = timeout(TIMEOUT, async { resolver(None)?.lookup_ip(host).await }).await;
    found.into_iter().flatten().flat_map(|found| found.iter().collect::<Vec<_>>()).collect()
}

/// A name's TXT records, from `server` or else the system's resolver. `None` if DNS doesn't answer.
pub async fn texts(name: &str, server: Option<SocketAddr>) -> Option<Vec<Vec<u8>>> {
    match timeout(TIMEOUT, async { resolver(server)?.txt_lookup(format!("{name}.")).await })
        .await
        .ok()?
    {
        Ok(found) => {
            let texts = found.answers().iter().filter_map(|record| match &record.data {
                RData::TXT(text) => Some(text.txt_data.concat()),
                _ => None,
            });
            Some(texts.collect())
        }
        Err(error) => error.is_no_records_found().then(Vec::new),
    }
}
