//! `orgward serve`.

use std::net::SocketAddr;
use std::path::PathBuf;

use orgward_core::keys::IpRange;
use orgward_core::model::presets;
use orgward_core::sign_in::SignInMethod;
use orgward_core::time::Duration;
use orgward_platform::brand::{Brand, Color, Logo};
use orgward_platform::clock::Clock;
use orgward_platform::fields::Name;
use orgward_platform::mail::{MailServer, Sender};
use orgward_server::app::{ForwardAuthForm, Settings};
use orgward_server::http::allow_all_open_files;
use orgward_server::server::Config;

use super::UsageError;
use super::logging::Logging;
use super::options::{StorageArgs, base_url, load_model};
use super::output::print;

#[derive(clap::Args)]
pub struct Listen {
    /// The address to listen on. Port 0 picks a free port
    #[arg(long, env = "ORGWARD_LISTEN", value_name = "ADDR", default_value = "127.0.0.1:8080")]
    #[arg(value_parser = host_and_port)]
    pub listen: String,
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    listen: Listen,
    #[command(flatten)]
    storage: StorageArgs,
    /// The role model: a preset's name or a file
    #[arg(long, env = "ORGWARD_MODEL", value_name = "NAME|FILE", default_value = presets::DEFAULT.name)]
    model: PathBuf,
    /// Start even if running nodes use another model. Those nodes answer 503 until they are
    /// restarted with this model
    #[arg(long, env = "ORGWARD_REPLACE_MODEL", value_parser = clap::builder::FalseyValueParser::new())]
    replace_model: bool,
    /// Share rate limits, throttles and leases between nodes: redis://:password@host:6379 or
    /// rediss://…
    #[arg(long, env = "ORGWARD_REDIS_URL", value_name = "URL", hide_env_values = true)]
    redis_url: Option<String>,
    /// The URL at which users reach this server [default: from --listen]
    #[arg(long, env = "ORGWARD_PUBLIC_URL", value_name = "URL", value_parser = base_url)]
    public_url: Option<String>,
    /// A proxy whose X-Forwarded-For header is trusted. Repeat the flag, or separate values with
    /// commas
    #[arg(long, env = "ORGWARD_TRUSTED_PROXY", value_name = "CIDR", value_delimiter = ',')]
    trusted_proxy: Vec<IpRange>,
    /// Where your proxy reports a request to /v1/forward-auth: `forwarded` (nginx, Caddy, Traefik),
    /// `path` (Envoy) or `original-url` (ingress-nginx) [default: forwarded, or else path]
    #[arg(long, env = "ORGWARD_FORWARD_AUTH_FORM", value_name = "FORM")]
    forward_auth_form: Option<ForwardAuthForm>,
    /// Your product's name, as shown in the pages, in mail and in authenticator apps
    #[arg(long, env = "ORGWARD_APP_NAME", value_name = "NAME", default_value = "Orgward")]
    #[arg(value_parser = |name: &str| Name::try_from(name.to_owned()))]
    app_name: Name,
    /// The URL of your app, which the pages link back to
    #[arg(long, env = "ORGWARD_APP_URL", value_name = "URL", value_parser = base_url)]
    app_url: Option<String>,
    /// A square logo for the pages: SVG, PNG, JPEG or WebP, up to 512 KiB
    #[arg(long, env = "ORGWARD_LOGO", value_name = "FILE")]
    #[arg(value_parser = |path: &str| Logo::read(path.as_ref()))]
    logo: Option<Logo>,
    /// The colour of the pages' buttons and links, like "#0f766e"
    #[arg(long, env = "ORGWARD_BRAND_COLOR", value_name = "HEX", default_value_t = Brand::default().color)]
    brand_color: Color,
    #[command(flatten)]
    mail: Mail,
    /// A private network that tenants' webhooks, log streams and other servers may be in. Repeat
    /// the flag, or separate values with commas
    #[arg(long, env = "ORGWARD_ALLOW_PRIVATE_TARGET", value_name = "CIDR", value_delimiter = ',')]
    allow_private_target: Vec<IpRange>,
    /// The DNS server used to verify domains, like 10.0.0.2:53 [default: the system's]
    #[arg(long, env = "ORGWARD_DNS_SERVER", value_name = "ADDR")]
    dns_server: Option<SocketAddr>,
    /// Give platform administrators their rights only in sessions that have passed two-step sign-in
    #[arg(long, env = "ORGWARD_REQUIRE_ADMIN_TOTP")]
    require_admin_totp: bool,
    /// How many requests per minute each key and each session may make to this API. 0 means no
    /// limit
    #[arg(long, env = "ORGWARD_API_RATE_LIMIT", value_name = "COUNT", default_value_t = Settings::default().api_rate_limit)]
    api_rate_limit: u32,
    /// How long a concurrency slot stays taken if your app never releases it
    #[arg(long, env = "ORGWARD_LEASE_TIMEOUT", value_name = "DURATION", default_value_t = Settings::default().lease_timeout)]
    lease_timeout: Duration,
    /// Roughly how much memory the authorization cache of users, spaces and keys may use
    #[arg(long, env = "ORGWARD_CACHE_MIB", value_name = "MIB", default_value_t = Settings::default().cache_mib)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=1 << 20))]
    cache_mib: u64,
    /// How many connections may be open at once. Further connections are answered with 503
    #[arg(long, env = "ORGWARD_MAX_CONNECTIONS", value_name = "COUNT", default_value_t = Settings::default().max_connections)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    max_connections: u32,
    #[command(flatten)]
    logging: Logging,
}

#[derive(clap::Args)]
struct Mail {
    /// The mail server: smtp://user:password@host:587 or smtps://…. Without it no mail is sent
    #[arg(long, env = "ORGWARD_SMTP_URL", value_name = "URL", hide_env_values = true)]
    smtp_url: Option<String>,
    /// The sender, like "Acme <team@example.com>" [default: no-reply at the host of --public-url]
    #[arg(long, env = "ORGWARD_MAIL_FROM", value_name = "ADDRESS")]
    mail_from: Option<Sender>,
}

impl Mail {
    /// The URL is parsed here, since clap would print a bad URL along with its password.
    fn server(self, public_url: Option<&str>) -> Result<Option<MailServer>, UsageError> {
        let Some(url) = self.smtp_url else { return Ok(None) };
        let url = url.parse().map_err(|problem| UsageError(format!("--smtp-url: {problem}")))?;
        let public = public_url.and_then(|url| url::Url::parse(url).ok());
        let domain = public.as_ref().and_then(|url| url.domain()).unwrap_or("localhost");
        let from = self.mail_from.map_or_else(|| format!("no-reply@{domain}").parse(), Ok);
        let from = from.map_err(|problem| UsageError(format!("--mail-from: {problem}")))?;
        Ok(Some(MailServer { url, from }))
    }
}

pub async fn run(args: Args) -> anyhow::Result<()> {
    args.logging.start();
    allow_all_open_files();
    let stop = stop_signal()?;
    let storage = args.storage.storage();
    let database = if storage.database_url.is_some() { "postgresql" } else { "sqlite" };
    // The URL is parsed here, since clap would print a bad URL along with its password.
    let redis = args.redis_url.map(|url| url.parse()).transpose();
    let redis = redis.map_err(|problem| UsageError(format!("--redis-url: {problem}")))?;
    let config = Config {
        model: load_model(&args.model)?,
        storage,
        clock: Clock::system(),
        listen: args.listen.listen,
        settings: Settings {
            mail_server: args.mail.server(args.public_url.as_deref())?,
            app_name: args.app_name.to_string(),
            brand: Brand { app_url: args.app_url, logo: args.logo, color: args.brand_color },
            allowed_targets: args.allow_private_target,
            dns_server: args.dns_server,
            require_admin_totp: args.require_admin_totp,
            public_url: args.public_url.unwrap_or_default(),
            trusted_proxies: args.trusted_proxy,
            forward_auth_form: args.forward_auth_form,
            cache_mib: args.cache_mib,
            max_connections: args.max_connections,
            api_rate_limit: args.api_rate_limit,
            lease_timeout: args.lease_timeout,
            redis,
            replace_model: args.replace_model,
        },
    };
    let needs_codes = config.model.offers(SignInMethod::EmailCode)
        && !config.model.offers(SignInMethod::Password);
    if needs_codes && config.settings.mail_server.is_none() {
        tracing::warn!(
            "the model has no passwords, and mailed codes don't work without --smtp-url"
        );
    }
    tokio::pin!(stop);
    let server = tokio::select! {
        server = crate::start_server(config) => server?,
        () = &mut stop => return Ok(()),
    };
    let (model, version) = (args.model.to_string_lossy(), env!("CARGO_PKG_VERSION"));
    tracing::info!(url = server.url(), database, model = &*model, version, "listening");
    // The link goes to standard output, for whoever starts the server, and stays out of the log.
    if let Some(link) = server.first_admin_link().await? {
        _ = print(format_args!(
            "This link makes the first platform administrator. It works once, for a day:\n{}",
            link.expose()
        ));
    }
    stop.await;
    tracing::info!("stopping");
    server.stop().await;
    Ok(())
}

/// Resolves at the first SIGINT or SIGTERM that arrives after this call.
#[cfg(unix)]
pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}

fn host_and_port(text: &str) -> Result<String, &'static str> {
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => {
            Ok(text.to_owned())
        }
        _ => Err("expected a host and a port, like 127.0.0.1:8080 or [::]:8080"),
    }
}
