//! Reads a connection URL and the `PG*` variables, as libpq does.

use std::collections::BTreeMap;
use std::str::FromStr;

use anyhow::{Context, anyhow, bail, ensure};
use percent_encoding::percent_decode_str;

const EXPECTED: &str = "--database-url takes a URL like postgres://user:password@host/database";

/// The options that a variable supplies if the URL doesn't. Those that Orgward can't honour are
/// here too, if ignoring them would weaken the connection.
const VARIABLES: &[(&str, &str)] = &[
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("port", "PGPORT"),
    ("dbname", "PGDATABASE"),
    ("user", "PGUSER"),
    ("password", "PGPASSWORD"),
    ("passfile", "PGPASSFILE"),
    ("options", "PGOPTIONS"),
    ("application_name", "PGAPPNAME"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("sslmode", "PGSSLMODE"),
    ("requiressl", "PGREQUIRESSL"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
    ("sslsni", "PGSSLSNI"),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION"),
    ("gssencmode", "PGGSSENCMODE"),
    ("sslcrl", "PGSSLCRL"),
    ("sslcrldir", "PGSSLCRLDIR"),
    ("require_auth", "PGREQUIREAUTH"),
    ("requirepeer", "PGREQUIREPEER"),
];

/// Options by their names in libpq. Each is taken out when it is used, so that those which nothing
/// honours are left over.
#[derive(Default)]
pub struct Options(BTreeMap<String, Given>);

struct Given {
    value: String,
    variable: Option<&'static str>,
}

impl Options {
    /// No error quotes the URL, which may hold a password.
    pub fn read(url: &str, variable: impl Fn(&str) -> Option<String>) -> anyhow::Result<Options> {
        let mut options = Options::parse(url).context(EXPECTED)?;
        for (name, source) in VARIABLES {
            if let Some(value) = variable(source).filter(|value| !value.is_empty()) {
                match options.0.get_mut(*name) {
                    // libpq would drop the variable, but a search path in it says where the data is.
                    Some(given) if *name == "options" => {
                        given.value = format!("{value} {}", given.value)
                    }
                    Some(_) => {}
                    None => {
                        _ = options
                            .0
                            .insert((*name).to_owned(), Given { value, variable: Some(source) })
                    }
                }
            }
        }
        Ok(options)
    }

    fn parse(url: &str) -> Option<Options> {
        let decode = |text| percent_decode_str(text).decode_utf8().ok();
        let url = url.trim();
        let rest = url.strip_prefix("postgres://").or_else(|| url.strip_prefix("postgresql://"))?;
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (authority, database) = rest.split_once('/').unwrap_or((rest, ""));
        let (account, places) = authority.rsplit_once('@').unwrap_or(("", authority));
        let (user, password) = account.split_once(':').unwrap_or((account, ""));
        let places: Vec<_> = places.split(',').map(host_and_port).collect::<Option<_>>()?;
        let (hosts, ports): (Vec<_>, Vec<_>) = places.into_iter().unzip();
        // An unescaped `/` in a password would otherwise be taken for the end of the host.
        if database.contains('@') && account.is_empty() {
            return None;
        }

        let mut options = Options::default();
        options.set("user", &decode(user)?);
        options.set("password", &decode(password)?);
        options.set("dbname", &decode(database)?);
        options.set("host", &percent_decode_str(&hosts.join(",")).decode_utf8().ok()?);
        options.set("port", &ports.join(","));
        for (name, value) in url::form_urlencoded::parse(query.as_bytes()) {
            let setting = name.strip_prefix("options[").and_then(|rest| rest.strip_suffix(']'));
            match (&*name, setting) {
                (_, Some(setting)) => {
                    let value = value.replace('\\', r"\\").replace(' ', r"\ ");
                    options.add_startup_option(&format!("-c {setting}={value}"));
                }
                ("options", _) => options.add_startup_option(&value),
                ("ssl", _) if value == "true" => options.set("sslmode", "require"),
                ("ssl-mode", _) => options.set("sslmode", &value),
                ("ssl-root-cert" | "ssl-ca", _) => options.set("sslrootcert", &value),
                ("ssl-cert", _) => options.set("sslcert", &value),
                ("ssl-key", _) => options.set("sslkey", &value),
                _ if !name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c)) => {
                    return None;
                }
                _ => options.set(&name, &value),
            }
        }
        Some(options)
    }

    fn set(&mut self, name: &str, value: &str) {
        if !value.is_empty() {
            self.0.insert(name.to_owned(), Given { value: value.to_owned(), variable: None });
        }
    }

    fn add_startup_option(&mut self, option: &str) {
        let earlier = self.text("options").unwrap_or_default();
        self.set("options", format!("{earlier} {option}").trim_start());
    }

    pub fn text(&mut self, name: &str) -> Option<String> {
        self.0.remove(name).map(|given| given.value)
    }

    /// The parts of an option that has one for each host.
    pub fn list(&mut self, name: &str) -> Vec<String> {
        self.text(name).map_or(Vec::new(), |list| list.split(',').map(str::to_owned).collect())
    }

    pub fn number<T: FromStr>(&mut self, name: &str) -> anyhow::Result<Option<T>> {
        let Some(given) = self.0.remove(name) else { return Ok(None) };
        let number = given.value.parse().map(Some);
        number.map_err(|_| anyhow!("{} must be a whole number", given.source(name)))
    }

    pub fn one_of<T: Copy>(
        &mut self,
        name: &str,
        choices: &[(&str, T)],
    ) -> anyhow::Result<Option<T>> {
        let Some(given) = self.0.remove(name) else { return Ok(None) };
        let chosen = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(&given.value));
        let words = choices.iter().map(|(word, _)| *word).collect::<Vec<_>>().join(", ");
        ensure!(
            chosen.is_some(),
            "Orgward supports these values of {}: {words}",
            given.source(name)
        );
        Ok(chosen.map(|(_, choice)| *choice))
    }

    pub fn refuse_the_rest(self) -> anyhow::Result<()> {
        match self.0.first_key_value() {
            Some((name, given)) => bail!("Orgward can't honour {}: remove it", given.source(name)),
            None => Ok(()),
        }
    }
}

impl Given {
    fn source(&self, name: &str) -> String {
        self.variable.map_or_else(|| format!("`{name}` in --database-url"), str::to_owned)
    }
}

fn host_and_port(place: &str) -> Option<(&str, &str)> {
    let (host, port) = match place.strip_prefix('[') {
        Some(rest) => rest.split_once("]:").or_else(|| Some((rest.strip_suffix(']')?, "")))?,
        None => place.split_once(':').unwrap_or((place, "")),
    };
    (port.is_empty() || port.parse::<u16>().is_ok()).then_some((host, port))
}

#[cfg(test)]
mod tests {
    use super::Options;

    fn read(url: &str) -> String {
        let variable = |name: &str| (name == "PGUSER").then(|| "from-env".to_owned());
        let Ok(options) = Options::read(url, variable) else { return "malformed".to_owned() };
        let pairs = options.0.iter().map(|(name, given)| format!("{name}={}", given.value));
        pairs.collect::<Vec<_>>().join("|")
    }

    #[test]
    fn the_urls_options_are_added_to_those_of_the_environment() {
        let variable = |name: &str| (name == "PGOPTIONS").then(|| "-c search_path=a".to_owned());
        let read = Options::read("postgres://?options=-c%20b%3D1", variable).ok();
        let options = read.and_then(|mut options| options.text("options"));
        assert_eq!(options.as_deref(), Some("-c search_path=a -c b=1"));
    }

    #[test]
    fn urls_are_read_as_libpq_reads_them() {
        for (url, options) in [
            ("postgres://", "user=from-env"),
            ("postgresql://a%40b:p@%2F+@h/d%20b", "dbname=d b|host=h|password=p@/+|user=a@b"),
            ("postgres://u@a:1,[::1],[::2]:3", "host=a,::1,::2|port=1,,3|user=u"),
            ("postgres://u@%2Frun%2Fpg:7/d", "dbname=d|host=/run/pg|port=7|user=u"),
            ("postgres://u:p@/d?host=/run/pg", "dbname=d|host=/run/pg|password=p|user=u"),
            (
                "postgres://u@h?ssl-ca=ca.pem&ssl=true",
                "host=h|sslmode=require|sslrootcert=ca.pem|user=u",
            ),
            (
                "postgres://?options=-c%20a%3D1&options[b]=x%20y",
                r"options=-c a=1 -c b=x\ y|user=from-env",
            ),
            ("postgres://u:12/34@h/d", "malformed"),
            ("postgres://u:12?34@h/d", "malformed"),
            ("postgres://[::1/d", "malformed"),
        ] {
            assert_eq!(read(url), options, "{url}");
        }
    }
}
