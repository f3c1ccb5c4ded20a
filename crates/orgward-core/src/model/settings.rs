//! The parts of a model beside roles and permissions: sign-up, invitations, plans, routes, names.

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Deserializer, de};

use super::error::Mistakes;
use super::file::{ModelFile, PlanEntry, Text, in_file_order};
use super::{Level, LevelRules, PermissionId, Permissions, ResourceType, ResourceTypeId};
use crate::action::Action;
use crate::quotas::Quotas;
use crate::sign_in::SignInMethod;
use crate::time::Duration;

/// The prefix of every system key. No model may use it for API keys.
pub const SYSTEM_KEY_PREFIX: &str = "owsys";

/// Limited so that a set of risk tiers fits in a `u64`.
const MAX_RISK_TIERS: usize = 64;

pub const METHODS: [&str; 7] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct Signup {
    pub open: bool,
    pub creates_tenant: bool,
    pub one_tenant_per_user: bool,
}

impl Default for Signup {
    fn default() -> Signup {
        Signup { open: true, creates_tenant: false, one_tenant_per_user: false }
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct Invitations {
    #[serde(deserialize_with = "longer_than_zero")]
    pub expire_after: Duration,
    pub add_existing_users: bool,
    pub join_on_signup: bool,
    pub page_operations_per_hour: u32,
}

impl Default for Invitations {
    fn default() -> Invitations {
        Invitations {
            expire_after: Duration::days(7),
            add_existing_users: false,
            join_on_signup: false,
            page_operations_per_hour: 20,
        }
    }
}

fn longer_than_zero<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    let span = Duration::deserialize(deserializer)?;
    if span.is_zero() { Err(de::Error::custom("expected a duration above zero")) } else { Ok(span) }
}

#[derive(Debug)]
pub struct Plan {
    pub name: String,
    pub seats: Option<u32>,
    pub quotas: Quotas,
    pub ceilings: Quotas,
    pub checkout_url: Option<String>,
    /// Whoever manages a tenant's billing may switch the tenant to this plan.
    pub self_service: bool,
    /// Whether the plan is shown to tenants on other plans.
    pub listed: bool,
}

/// One of the app's own routes, and the permission that it needs.
#[derive(Debug)]
pub struct Route {
    pub method: String,
    pub path: String,
    pub permission: PermissionId,
    pub resource: Option<RouteResource>,
    /// Whether a browser may ask about this route with no credential.
    pub cors_preflight: bool,
}

/// The resource that a route's permission is needed on.
#[derive(Debug)]
pub struct RouteResource {
    pub kind: ResourceTypeId,
    /// The segment of the route's path that holds the id, such as `{doc}`.
    pub placeholder: String,
}

pub(super) fn key_prefix(file: &ModelFile, mistakes: &mut Mistakes) -> String {
    let Some(prefix) = &file.key_prefix else { return "ow".to_owned() };
    let text = prefix.get_ref();
    let plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if !plain || !(1..=32).contains(&text.len()) {
        let help = "use 1 to 32 ASCII letters, digits, `_` or `-`";
        mistakes.add(prefix, format!("{text:?} can't be a key prefix"), help);
    } else if text.starts_with(SYSTEM_KEY_PREFIX) {
        let message = format!("`{SYSTEM_KEY_PREFIX}` is the prefix of system keys");
        mistakes.add(prefix, message, "choose another");
    }
    text.clone()
}

pub(super) fn risk_tiers(file: &ModelFile, mistakes: &mut Mistakes) -> Vec<String> {
    let Some(tiers) = &file.risk_tiers else {
        return ["low", "medium", "high", "critical"].map(str::to_owned).into();
    };
    if let Some(tier) = tiers.get(MAX_RISK_TIERS) {
        mistakes.add(tier, "too many risk tiers", format!("list at most {MAX_RISK_TIERS}"));
    }
    let mut seen = HashSet::default();
    for tier in tiers {
        mistakes.check_name("risk tier", tier);
        if !seen.insert(tier.get_ref()) {
            mistakes.add(tier, format!("risk tier `{tier}` is listed twice"), "remove one");
        }
    }
    tiers.iter().map(|tier| tier.get_ref().clone()).collect()
}

pub(super) fn sign_in_methods(file: &ModelFile, mistakes: &mut Mistakes) -> Vec<SignInMethod> {
    let Some(names) = &file.sign_in.methods else { return vec![SignInMethod::Password] };
    let choices = SignInMethod::OPTIONAL.map(SignInMethod::name);
    for name in names.get_ref().iter().filter(|name| !choices.contains(&name.get_ref().as_str())) {
        mistakes.unknown(
            "sign-in method",
            name,
            choices,
            "use password, email_code, passkey or social",
        );
    }
    if names.get_ref().iter().all(|name| name.get_ref() == SignInMethod::Passkey.name()) {
        let help = "add password, email_code or social: a passkey is added after signing in";
        mistakes.add(names, "nobody could sign in for the first time", help);
    }
    let is_listed =
        |method: &SignInMethod| names.get_ref().iter().any(|name| name.get_ref() == method.name());
    SignInMethod::OPTIONAL.into_iter().filter(is_listed).collect()
}

pub(super) fn default_plan(file: &ModelFile, mistakes: &mut Mistakes) -> Option<String> {
    let name = file.default_plan.as_ref()?;
    if !file.plans.contains_key(name) {
        let choices = file.plans.keys().map(|plan| plan.get_ref().as_str());
        mistakes.unknown("plan", name, choices, "define it under [plans]");
    }
    Some(name.get_ref().clone())
}

pub(super) fn plans(file: &ModelFile, mistakes: &mut Mistakes) -> Vec<Plan> {
    let entries = in_file_order(&file.plans).into_iter();
    entries.map(|(name, entry)| plan(name, entry, mistakes)).collect()
}

fn plan(name: &Text, entry: &PlanEntry, mistakes: &mut Mistakes) -> Plan {
    mistakes.check_name("plan", name);
    if let Some(seats) = entry.seats.as_ref().filter(|seats| *seats.get_ref() == 0) {
        mistakes.add(seats, "a plan needs a seat for the owner", "leave `seats` out for no limit");
    }
    if let Some(url) = &entry.checkout_url
        && !["https://", "http://"].iter().any(|scheme| url.get_ref().starts_with(scheme))
    {
        mistakes.add(url, "`checkout_url` is not a web address", "start it with https://");
    }
    let ceilings = Quotas::from_fn(|at| {
        let (key, quota, ceiling) =
            (Quotas::NAMES[at], entry.quotas.values()[at], entry.ceilings.values()[at]);
        // A missing `burst` means no burst, while any other missing quota means no limit.
        let quota =
            quota.or((key == "burst" && entry.quotas.requests_per_minute.is_some()).then_some(0));
        if ceiling.is_some_and(|ceiling| quota.is_none_or(|quota| quota > ceiling)) {
            let message = format!("plan `{name}` has a ceiling on `{key}` below its quota");
            mistakes.add(name, message, format!("set `quotas.{key}` to at most the ceiling"));
        }
        ceiling.or(quota)
    });
    Plan {
        name: name.get_ref().clone(),
        seats: entry.seats.as_ref().map(|seats| *seats.get_ref()),
        quotas: entry.quotas,
        ceilings,
        checkout_url: entry.checkout_url.as_ref().map(|url| url.get_ref().clone()),
        self_service: entry.self_service,
        listed: entry.listed.unwrap_or(true),
    }
}

pub(super) fn routes(
    file: &ModelFile,
    permissions: &Permissions,
    levels: &[LevelRules],
    types: &[ResourceType],
    mistakes: &mut Mistakes,
) -> Vec<Route> {
    let mut shapes = HashSet::default();
    let mut routes = Vec::new();
    for entry in &file.routes {
        let (method, path) = (entry.method.get_ref(), entry.path.get_ref());
        if !METHODS.contains(&method.as_str()) {
            mistakes.unknown("method", &entry.method, METHODS, "use an HTTP method");
        }
        match path_shape(path, levels) {
            Err(help) => mistakes.add(&entry.path, format!("{path:?} can't be a route"), help),
            Ok(shape) => {
                if !shapes.insert((method, format!("{shape:?}").to_lowercase())) {
                    let message = format!("an earlier route also matches {method} {path}");
                    mistakes.add(&entry.path, message, "remove one");
                }
            }
        }
        let is_named = |level: &Level| path.contains(&format!("{{{level}}}"));
        let permission = match Level::ALL.into_iter().rfind(is_named) {
            Some(level) => permissions.find_at(level, &entry.permission, mistakes),
            None => permissions.find(&entry.permission, mistakes),
        };
        let resource = entry.resource.as_ref();
        let resource = resource.and_then(|text| route_resource(text, path, types, mistakes));
        if let Some(permission) = permission {
            let (method, path) = (method.clone(), path.clone());
            let cors_preflight = entry.cors_preflight;
            routes.push(Route { method, path, permission, resource, cors_preflight });
        }
    }
    routes
}

fn route_resource(
    text: &Text,
    path: &str,
    types: &[ResourceType],
    mistakes: &mut Mistakes,
) -> Option<RouteResource> {
    let is_in_path = |id: &str| id.starts_with('{') && path.split('/').any(|part| part == id);
    let Some((name, id)) = text.get_ref().split_once(':').filter(|(_, id)| is_in_path(id)) else {
        let help = "write a type, a colon and a placeholder of the path, like \"doc:{id}\"";
        mistakes.add(text, format!("{:?} can't be a route's resource", text.get_ref()), help);
        return None;
    };
    let kind = types.iter().find(|kind| kind.name == name);
    if kind.is_none() {
        let (name, choices) =
            (Text::new(text.span(), name.into()), types.iter().map(|kind| &*kind.name));
        mistakes.unknown("resource type", &name, choices, "declare it under [resources]");
    }
    Some(RouteResource { kind: kind?.id, placeholder: id.to_owned() })
}

/// A path's segments, with `None` for each `{placeholder}`.
fn path_shape<'p>(path: &'p str, levels: &[LevelRules]) -> Result<Vec<Option<&'p str>>, String> {
    let segments = path.strip_prefix('/').ok_or("start it with `/`")?.split('/');
    let is_plain = |text: &str| !text.contains(|c: char| "{}?#".contains(c) || c.is_whitespace());
    let mut placeholders = HashSet::default();
    let shape = segments.map(|segment| {
        let placeholder = segment.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
        let Some(name) = placeholder.filter(|name| !name.is_empty() && is_plain(name)) else {
            let literal = is_plain(segment) && segment != "." && segment != "..";
            let help = "each segment is plain text or one whole {placeholder}";
            return if literal { Ok(Some(segment)) } else { Err(help.to_owned()) };
        };
        if name.parse().is_ok_and(|level: Level| levels.iter().all(|rules| rules.level != level)) {
            return Err(format!("the model has no {name} level"));
        }
        if placeholders.insert(name) { Ok(None) } else { Err(format!("use {{{name}}} once")) }
    });
    shape.collect()
}

pub(super) fn audit_names(file: &ModelFile, mistakes: &mut Mistakes) -> HashMap<Action, String> {
    let mut names = HashMap::default();
    for (builtin, name) in &file.audit.names {
        mistakes.check_name("name of an action", name);
        let Some(action) = Action::named(builtin.get_ref()) else {
            let choices = Action::ALL.iter().map(|action| action.name());
            mistakes.unknown("action", builtin, choices, "only built-in actions can be renamed");
            continue;
        };
        if action == Action::PersonErased {
            let help = "verifying a log depends on this name";
            mistakes.add(builtin, format!("`{builtin}` can't be renamed"), help);
        } else if Action::named(name.get_ref())
            .is_some_and(|named| named != action && named.is_of_first_release())
        {
            mistakes.add(
                name,
                format!("`{name}` is another built-in action"),
                "choose another name",
            );
        }
        names.insert(action, name.get_ref().clone());
    }
    names
}
