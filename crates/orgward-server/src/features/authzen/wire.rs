//! The JSON types of OpenID AuthZEN 1.0. Unknown fields are ignored, as the standard requires.

use orgward_core::decide::{Decision, Reason, Via};
use orgward_core::model::Level;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::paging::{List, Paging};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::reading::{Batch, Text, object};
use crate::access::SpaceName;

/// Limits the text that Orgward looks up, because a batch looks its defaults up for each item.
const MAX_TEXT_BYTES: usize = 2048;

/// A subject or a resource.
#[derive(Deserialize, ToSchema)]
#[serde(expecting = "an object")]
#[schema(as = AuthzenEntity)]
pub struct Entity {
    #[serde(rename = "type")]
    pub kind: String,
    /// Required, except on the entity that is searched for.
    id: Option<String>,
    /// For a resource, `project` or `org` names its space, and `ownerID` or `owner` names its
    /// owner. `parent` says where a resource of a declared type is, if it has no row.
    #[schema(value_type = Option<Object>)]
    #[serde(default, deserialize_with = "object")]
    properties: Option<Box<Properties>>,
}

#[derive(Deserialize)]
struct Properties {
    org: Option<Text>,
    project: Option<Text>,
    risk_tier: Option<Text>,
    #[serde(rename = "ownerID")]
    owner_id: Option<Text>,
    owner: Option<Text>,
    parent: Option<Text>,
}

impl Properties {
    fn by_name(&self) -> impl Iterator<Item = (&'static str, &Text)> {
        let Properties { org, project, risk_tier, owner_id, owner, parent: _ } = self;
        let all = [
            ("org", org),
            ("project", project),
            ("risk_tier", risk_tier),
            ("ownerID", owner_id),
            ("owner", owner),
        ];
        all.into_iter().filter_map(|(name, value)| Some((name, value.as_ref()?)))
    }
}

impl Entity {
    pub fn id(&self, field: &str) -> Result<&str> {
        self.id.as_deref().ok_or_else(|| bad_request(&format!("{field}.id"), message!("required")))
    }

    /// The space that this resource is, or is in.
    pub fn space(&self) -> Result<SpaceName<'_>> {
        let id = self.id("resource")?;
        self.kind
            .parse()
            .map_or_else(|_| self.enclosing_space(), |level| Ok(SpaceName::at(level, id)))
    }

    pub fn enclosing_space(&self) -> Result<SpaceName<'_>> {
        Ok(SpaceName { org: self.property("org")?, project: self.property("project")? })
    }

    /// Only a declared type reads this property, so any other may give it any value.
    pub fn parent(&self) -> Result<Option<&str>> {
        match self.properties.as_ref().and_then(|properties| properties.parent.as_ref()) {
            Some(Text(None)) => {
                Err(bad_request("resource.properties.parent", message!("not-a-string")))
            }
            found => Ok(found.and_then(|Text(text)| text.as_deref())),
        }
    }

    pub fn is_route(&self) -> bool {
        self.kind == "route"
    }

    pub fn risk_tier(&self) -> Result<Option<&str>> {
        self.property("risk_tier")
    }

    pub fn owner(&self) -> Result<Option<&str>> {
        Ok(self.property("ownerID")?.or(self.property("owner")?))
    }

    fn properties(&self) -> impl Iterator<Item = (&'static str, &Text)> {
        self.properties.iter().flat_map(|properties| properties.by_name())
    }

    /// Rejects a value that isn't a string. If a space given as a number were ignored, the check
    /// would fall back to a different space.
    fn property(&self, name: &str) -> Result<Option<&str>> {
        match self.properties().find(|(given, _)| *given == name) {
            None => Ok(None),
            Some((_, Text(Some(text)))) => Ok(Some(text)),
            Some(_) => {
                Err(bad_request(&format!("resource.properties.{name}"), message!("not-a-string")))
            }
        }
    }
}

#[derive(Deserialize, Serialize, ToSchema)]
#[serde(expecting = "an object")]
#[schema(as = AuthzenAction)]
pub struct Action {
    /// A permission. For a resource of type `route`, an HTTP method.
    pub name: String,
}

#[derive(Deserialize, ToSchema)]
#[serde(expecting = "an object")]
#[schema(as = AuthzenEvaluation)]
pub struct Evaluation {
    #[serde(default, deserialize_with = "object")]
    pub subject: Option<Entity>,
    #[serde(default, deserialize_with = "object")]
    pub action: Option<Action>,
    #[serde(default, deserialize_with = "object")]
    pub resource: Option<Entity>,
    /// Accepted but ignored.
    #[serde(rename = "context", default, deserialize_with = "object")]
    #[schema(value_type = Option<Object>)]
    _context: Option<IgnoredAny>,
}

impl Evaluation {
    pub fn check_lengths(&self) -> Result<()> {
        let check = |parent: &str, field: &str, text: Option<&String>| match text.map(String::len) {
            Some(bytes) if bytes > MAX_TEXT_BYTES => {
                let problem = message!("too-many-bytes", bytes, most_kib = MAX_TEXT_BYTES >> 10);
                Err(bad_request(&format!("{parent}.{field}"), problem))
            }
            _ => Ok(()),
        };
        check("action", "name", self.action.as_ref().map(|action| &action.name))?;
        if let Some(subject) = &self.subject {
            check("subject", "type", Some(&subject.kind))?;
            check("subject", "id", subject.id.as_ref())?;
        }
        let Some(resource) = &self.resource else { return Ok(()) };
        if resource.is_route() || resource.kind.parse::<Level>().is_ok() {
            check("resource", "id", resource.id.as_ref())?;
        }
        let mut properties = resource.properties();
        properties
            .try_for_each(|(name, Text(text))| check("resource.properties", name, text.as_ref()))
    }
}

/// Declares the form in which a request with a flattened [`Evaluation`] is read, because serde's
/// `flatten` would build a tree of the whole request.
macro_rules! read_flat {
    ($request:ident from $flat:ident { $evaluation:ident, $($field:ident: $type:ty),* }) => {
        #[derive(Deserialize)]
        struct $flat {
            #[serde(default, deserialize_with = "object")]
            subject: Option<Entity>,
            #[serde(default, deserialize_with = "object")]
            action: Option<Action>,
            #[serde(default, deserialize_with = "object")]
            resource: Option<Entity>,
            #[serde(default, deserialize_with = "object")]
            context: Option<IgnoredAny>,
            $($field: $type),*
        }

        impl From<$flat> for $request {
            fn from($flat { subject, action, resource, context, $($field),* }: $flat) -> $request {
                let $evaluation = Evaluation { subject, action, resource, _context: context };
                $request { $evaluation, $($field),* }
            }
        }
    };
}

read_flat!(Evaluations from FlatEvaluations {
    defaults, evaluations: Option<Batch<Evaluation>>, options: Option<Options>
});
read_flat!(Search from FlatSearch { question, page: Option<PageRequest> });

/// A batch of evaluations. The top-level fields are defaults for each item of `evaluations`.
#[derive(Deserialize, ToSchema)]
#[serde(from = "FlatEvaluations")]
#[schema(as = AuthzenEvaluations)]
pub struct Evaluations {
    #[serde(flatten)]
    pub defaults: Evaluation,
    #[schema(value_type = Option<Vec<Evaluation>>)]
    pub evaluations: Option<Batch<Evaluation>>,
    #[schema(inline)]
    pub options: Option<Options>,
}

#[derive(Deserialize, ToSchema)]
#[serde(expecting = "an object")]
pub struct Options {
    #[schema(inline)]
    pub evaluations_semantic: Option<Semantic>,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Semantic {
    ExecuteAll,
    DenyOnFirstDeny,
    PermitOnFirstPermit,
}

#[derive(Deserialize, ToSchema)]
#[serde(from = "FlatSearch")]
#[schema(as = AuthzenSearch)]
pub struct Search {
    #[serde(flatten)]
    pub question: Evaluation,
    #[schema(inline)]
    page: Option<PageRequest>,
}

#[derive(Deserialize, ToSchema)]
#[serde(expecting = "an object")]
struct PageRequest {
    token: Option<String>,
    limit: Option<u64>,
}

impl Search {
    pub fn checked(search: Result<Search>) -> Result<Search> {
        let search = search.map_err(malformed)?;
        search.question.check_lengths().map(|()| search)
    }

    /// In AuthZEN a limit is only an upper bound, so a limit that is too high gets the largest
    /// page.
    pub fn paging(&self) -> Paging {
        let limit = self.page.as_ref().and_then(|page| page.limit).filter(|limit| *limit > 0);
        let limit = limit.and_then(|limit| u16::try_from(limit).ok()).unwrap_or(u16::MAX);
        let cursor = self.page.as_ref().and_then(|page| page.token.clone());
        Paging {
            limit: limit.min(Paging::MAX_LIMIT),
            cursor: cursor.filter(|token| !token.is_empty()),
        }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = AuthzenDecision)]
pub struct Answer {
    pub decision: bool,
    #[schema(inline)]
    context: Context,
}

#[derive(Default, Serialize, ToSchema)]
struct Context {
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<Reason>,
    #[serde(skip_serializing_if = "Option::is_none")]
    role: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    via: Option<Via>,
    #[serde(skip_serializing_if = "Option::is_none")]
    group: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    granted_on: Option<String>,
    /// Present if this evaluation in a batch was incomplete or malformed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    error: Option<Failure>,
}

#[derive(Serialize, ToSchema)]
struct Failure {
    status: u16,
    message: String,
}

impl From<Decision> for Answer {
    fn from(Decision { allowed, reason, role, via, group, granted_on }: Decision) -> Answer {
        let context = Context {
            reason: Some(reason),
            role: role.map(|role| role.name().to_owned()),
            granted_on: granted_on.map(|resource| resource.name.to_string()),
            via,
            group: group.map(|group| group.name.clone()),
            error: None,
        };
        Answer { decision: allowed, context }
    }
}

impl From<Error> for Answer {
    fn from(error: Error) -> Answer {
        let failure = Failure { status: error.code.status(), message: error.detail().to_string() };
        Answer { decision: false, context: Context { error: Some(failure), ..Context::default() } }
    }
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
#[schema(as = AuthzenDecisions)]
pub enum Answers {
    Many {
        evaluations: Vec<Answer>,
    },
    /// A single decision, for a request with no `evaluations`.
    One(Answer),
}

#[derive(Serialize, ToSchema)]
#[schema(as = AuthzenFound)]
pub struct Found {
    #[serde(rename = "type")]
    pub kind: String,
    /// The external id, or the UUID if there is no external id.
    pub id: String,
}

#[derive(Serialize, ToSchema)]
#[schema(as = AuthzenResults)]
pub struct Results<T> {
    #[schema(inline)]
    page: Page,
    results: Vec<T>,
}

#[derive(Serialize, ToSchema)]
struct Page {
    /// Empty on the last page.
    next_token: String,
}

impl<T> From<List<T>> for Results<T> {
    fn from(list: List<T>) -> Results<T> {
        Results {
            page: Page { next_token: list.next_cursor.unwrap_or_default() },
            results: list.data,
        }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = AuthzenConfiguration)]
pub struct Configuration {
    pub policy_decision_point: String,
    pub access_evaluation_endpoint: String,
    pub access_evaluations_endpoint: String,
    pub search_subject_endpoint: String,
    pub search_resource_endpoint: String,
    pub search_action_endpoint: String,
}

pub fn required<'a, T>(field: &str, value: Option<&'a T>) -> Result<&'a T> {
    value.ok_or_else(|| bad_request(field, message!("required")))
}

fn bad_request(field: &str, message: Message) -> Error {
    Error::new(Code::BadRequest, message).about(field)
}

/// AuthZEN has one status for every malformed request.
pub fn malformed(error: Error) -> Error {
    match error.code {
        Code::Invalid | Code::UnsupportedMediaType => {
            Error { code: Code::BadRequest, ..error.rename_field("cursor", "page.token") }
        }
        _ => error,
    }
}
