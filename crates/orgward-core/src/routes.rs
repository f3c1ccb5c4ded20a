//! Matches a request to the app against the routes in the model.

use percent_encoding::percent_decode_str;

use crate::model::{Model, Route};

/// A route, and the spaces and the resource that the path names.
pub struct Matched<'m> {
    pub route: &'m Route,
    pub org: Option<String>,
    pub project: Option<String>,
    /// The id of the route's resource, if it has one.
    pub resource: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unmatched {
    NoRoute,
    /// The app might match the path to a different route than Orgward does.
    Ambiguous,
}

/// If several routes match, a literal segment beats a placeholder, comparing from the left.
pub fn find<'m>(model: &'m Model, method: &str, uri: &str) -> Result<Matched<'m>, Unmatched> {
    let segments = segments(uri).ok_or(Unmatched::Ambiguous)?;
    let route = best(model, method, &segments).ok_or(Unmatched::NoRoute)?;
    // Some frameworks ignore case, and some treat a suffix like `.json` as a format.
    let mut bare = segments.clone();
    bare.last_mut().map(|last| last.rfind('.').map(|dot| last.truncate(dot)));
    let has_rival = bare != segments
        && best(model, method, &bare).is_some_and(|other| exactness(other).lt(exactness(route)));
    if has_rival || !fits(route, &segments, str::eq) {
        return Err(Unmatched::Ambiguous);
    }
    let named = |name: &str| {
        template(route)
            .zip(&segments)
            .find(|(part, _)| *part == name)
            .map(|(_, value)| value.clone())
    };
    let resource = route.resource.as_ref().and_then(|resource| named(&resource.placeholder));
    Ok(Matched { route, org: named("{org}"), project: named("{project}"), resource })
}

fn best<'m>(model: &'m Model, method: &str, segments: &[String]) -> Option<&'m Route> {
    let routes = model.routes.iter().filter(|route| route.method == method);
    routes
        .filter(|route| fits(route, segments, str::eq_ignore_ascii_case))
        .min_by(|a, b| exactness(a).cmp(exactness(b)))
}

fn fits(route: &Route, segments: &[String], same: fn(&str, &str) -> bool) -> bool {
    let mut pairs = template(route).zip(segments);
    template(route).count() == segments.len()
        && pairs.all(
            |(part, segment)| {
                if is_placeholder(part) { !segment.is_empty() } else { same(part, segment) }
            },
        )
}

/// A sort key that puts the more specific route first.
fn exactness(route: &Route) -> impl Iterator<Item = bool> {
    template(route).map(is_placeholder)
}

fn template(route: &Route) -> impl Iterator<Item = &str> {
    route.path.split('/').skip(1)
}

fn is_placeholder(part: &str) -> bool {
    part.starts_with('{')
}

/// The path's decoded segments, or `None` if servers could disagree on how to read the URI.
fn segments(uri: &str) -> Option<Vec<String>> {
    let (path, query) = uri.split_once('?').unwrap_or((uri, ""));
    if query.split(['&', ';']).filter_map(|pair| pair.split('=').next()).any(overrides_method) {
        return None;
    }
    if path.contains("//")
        || path.contains([';', '#', ' '])
        || escapes(path).any(|byte| byte.is_none_or(is_unreserved))
    {
        return None;
    }
    let decoded = path.strip_prefix('/')?.split('/').map(|segment| {
        let text = percent_decode_str(segment).decode_utf8().ok()?;
        let is_doubtful = text
            .contains(|c: char| c == '/' || c == '\\' || c == ';' || c.is_control())
            || text.trim() != text
            || matches!(&*text, "." | "..")
            || escapes(&text).any(|byte| byte.is_some());
        (!is_doubtful).then(|| text.into_owned())
    });
    decoded.collect()
}

/// Some frameworks let the parameter `_method` override the request's method. PHP drops leading
/// spaces from a name, ends it at a bracket or a NUL, and reads a dot as an underscore.
fn overrides_method(parameter: &str) -> bool {
    let name = percent_decode_str(parameter).decode_utf8_lossy();
    let name = name.trim_start_matches([' ', '+']).split(['[', '\0']).next().unwrap_or_default();
    name.strip_prefix(['_', '.']).is_some_and(|rest| rest.eq_ignore_ascii_case("method"))
}

/// The byte that each `%` escape encodes, or `None` for a malformed escape.
fn escapes(text: &str) -> impl Iterator<Item = Option<u8>> {
    text.split('%').skip(1).map(|rest| hex::decode(rest.get(..2)?).ok()?.pop())
}

/// No client needs to escape these bytes, and only some servers unescape them before routing.
fn is_unreserved(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-._~".contains(&byte)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(method: &str, uri: &str) -> Result<String, Unmatched> {
        let model = r#"
            routes = [
              { method = "GET", path = "/p/{project}/{item}", permission = "keys:read" },
              { method = "GET", path = "/p/{project}/admin", permission = "keys:manage" },
              { method = "GET", path = "/", permission = "members:read" },
            ]
            project.roles.owner = { rank = 1 }"#;
        let model = Model::parse(model).unwrap();
        let matched = find(&model, method, uri)?;
        Ok(format!(
            "{} {}",
            model.permission(matched.route.permission).name,
            matched.project.unwrap_or_default()
        ))
    }

    #[test]
    fn the_most_exact_route_wins() {
        assert_eq!(found("GET", "/p/web/7.json?next=/../admin;x").unwrap(), "keys:read web");
        assert_eq!(found("GET", "/p/auth0%7C1/admin").unwrap(), "keys:manage auth0|1");
        assert_eq!(found("GET", "/").unwrap(), "members:read ");
        for (method, uri) in [("POST", "/"), ("get", "/"), ("GET", "/p/web/"), ("GET", "/p/web/7/")]
        {
            assert_eq!(found(method, uri), Err(Unmatched::NoRoute), "{uri}");
        }
    }

    #[test]
    fn a_path_that_could_mean_another_route_is_refused() {
        let items = r". .. %2e%2E .%2e ..; a%2Fb a%5cb a\b a%252Fb %61dmin admin.json 7?a=1&%5Fmethod=PUT ADMIN admin;x admin%3Bx admin%20 admin#x a%00 a% %ff";
        let paths = items.split(' ').map(|item| format!("/p/web/{item}"));
        for path in
            paths.chain(["/p//admin", "p/web/7", "http://host/p/web/7", ""].map(String::from))
        {
            assert_eq!(found("GET", &path), Err(Unmatched::Ambiguous), "{path}");
        }
    }
}
