//! Where PostgreSQL is, and how to sign in to it.

use std::fmt;
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, ensure};
use tokio_postgres::config::{ChannelBinding, TargetSessionAttrs};

use super::password_file;
use super::tls::Tls;
use super::url::Options;

const DEFAULT_PORT: u16 = 5432;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const SOCKET_FOLDERS: [&str; 3] = ["/var/run/postgresql", "/private/tmp", "/tmp"];
const CACHED_STATEMENTS: usize = 256;

pub struct Config {
    /// Never empty.
    pub hosts: Vec<Host>,
    pub tls: Tls,
    /// The time limit for each host.
    pub connect_timeout: Duration,
    pub cached_statements: usize,
    shared: tokio_postgres::Config,
    password_file: Option<PathBuf>,
}

pub struct Host {
    /// A name, an address, or the folder of a Unix socket.
    name: String,
    address: Option<IpAddr>,
    port: u16,
}

impl Host {
    pub fn is_socket(&self) -> bool {
        self.address.is_none() && self.name.starts_with('/')
    }
}

impl fmt::Display for Host {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "PostgreSQL at {}:{}", self.name, self.port)
    }
}

impl Config {
    pub fn read(url: &str) -> anyhow::Result<Config> {
        let mut options = Options::read(url, |name| std::env::var(name).ok())?;
        let home_file = || std::env::home_dir().map(|home| home.join(".pgpass"));
        let seconds = options.number("connect_timeout")?.filter(|seconds| *seconds > 0);
        let connect_timeout = seconds.map_or(CONNECT_TIMEOUT, Duration::from_secs);
        let mut shared = session(&mut options)?;
        // Half of the time, so that a name's second address gets its turn.
        shared.connect_timeout(connect_timeout / 2);
        keepalives(&mut options, &mut shared)?;
        let config = Config {
            hosts: hosts(&mut options)?,
            tls: Tls::read(&mut options)?,
            connect_timeout,
            cached_statements: options
                .number("statement-cache-capacity")?
                .unwrap_or(CACHED_STATEMENTS),
            shared,
            password_file: options.text("passfile").map(PathBuf::from).or_else(home_file),
        };
        // These values ask for nothing but what Orgward does anyway.
        options.one_of("gssencmode", &[("disable", ()), ("prefer", ())])?;
        options.one_of("client_encoding", &[("UTF8", ()), ("UTF-8", ())])?;
        options.one_of("sslcompression", &[("0", ())])?;
        options.one_of("sslnegotiation", &[("postgres", ())])?;
        options.one_of("load_balance_hosts", &[("disable", ())])?;
        options.refuse_the_rest().map(|()| config)
    }

    pub async fn for_host(&self, host: &Host) -> tokio_postgres::Config {
        let mut config = self.shared.clone();
        config.host(&host.name).port(host.port);
        if let Some(address) = host.address {
            config.hostaddr(address);
        }
        if let (None, Some(file)) = (config.get_password(), &self.password_file) {
            let user = config.get_user().map(str::to_owned).or_else(|| whoami::username().ok());
            let (user, port) = (user.unwrap_or_default(), host.port.to_string());
            let database = config.get_dbname().unwrap_or(&user);
            let is_local = SOCKET_FOLDERS.contains(&&*host.name);
            let name = if is_local { "localhost" } else { &host.name };
            if let Some(found) = password_file::look_up(file, [name, &port, database, &user]).await
            {
                config.password(found);
            }
        }
        config
    }
}

fn session(options: &mut Options) -> anyhow::Result<tokio_postgres::Config> {
    let mut config = tokio_postgres::Config::new();
    options.text("user").map(|user| config.user(user));
    options.text("password").map(|password| config.password(password));
    options.text("dbname").map(|name| config.dbname(name));
    options.text("options").map(|startup| config.options(startup));
    let fallback = options.text("fallback_application_name").unwrap_or_else(|| "orgward".into());
    config.application_name(options.text("application_name").unwrap_or(fallback));

    let bindings = [
        ("disable", ChannelBinding::Disable),
        ("prefer", ChannelBinding::Prefer),
        ("require", ChannelBinding::Require),
    ];
    // Unasked for, binding would fail behind a proxy that ends TLS, and protect nothing, since an
    // attacker could decline it.
    let binding = options.one_of("channel_binding", &bindings)?;
    config.channel_binding(binding.unwrap_or(ChannelBinding::Disable));

    // A standby is passed over in any case.
    let targets = [
        ("any", TargetSessionAttrs::Any),
        ("primary", TargetSessionAttrs::Any),
        ("read-write", TargetSessionAttrs::ReadWrite),
    ];
    options.one_of("target_session_attrs", &targets)?.map(|one| config.target_session_attrs(one));
    Ok(config)
}

fn keepalives(options: &mut Options, config: &mut tokio_postgres::Config) -> anyhow::Result<()> {
    options.one_of("keepalives", &[("0", false), ("1", true)])?.map(|on| config.keepalives(on));
    // Zero stands for the system's default.
    let mut number = |name| anyhow::Ok(options.number::<u32>(name)?.filter(|number| *number > 0));
    let seconds = |count: u32| Duration::from_secs(count.into());
    number("keepalives_idle")?.map(|idle| config.keepalives_idle(seconds(idle)));
    number("keepalives_interval")?.map(|pause| config.keepalives_interval(seconds(pause)));
    number("keepalives_count")?.map(|count| config.keepalives_retries(count));
    number("tcp_user_timeout")?.map(|ms| config.tcp_user_timeout(Duration::from_millis(ms.into())));
    Ok(())
}

fn hosts(options: &mut Options) -> anyhow::Result<Vec<Host>> {
    let [names, addresses, ports] = ["host", "hostaddr", "port"].map(|name| options.list(name));
    let count = names.len().max(addresses.len()).max(1);
    let fits = |list: &[String]| list.is_empty() || list.len() == count;
    ensure!(
        fits(&names) && fits(&addresses) && (fits(&ports) || ports.len() == 1),
        "--database-url must give as many hosts as ports and addresses"
    );
    let part = |list: &[String], at: usize| list.get(at).filter(|part| !part.is_empty()).cloned();
    let host = |at| {
        let port = part(&ports, if ports.len() == 1 { 0 } else { at }).map(|port| port.parse());
        let port = port.transpose().context("a port must be a number")?.unwrap_or(DEFAULT_PORT);
        let address = part(&addresses, at).map(|address| address.parse());
        let address = address.transpose().context("hostaddr must be an IP address")?;
        let name = part(&names, at).or_else(|| part(&addresses, at));
        Ok(Host { name: name.unwrap_or_else(|| default_host(port)), address, port })
    };
    (0..count).map(host).collect()
}

fn default_host(port: u16) -> String {
    let has_socket = |folder: &&str| Path::new(folder).join(format!(".s.PGSQL.{port}")).exists();
    SOCKET_FOLDERS.into_iter().find(has_socket).unwrap_or("localhost").to_owned()
}
