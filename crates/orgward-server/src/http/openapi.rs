//! Adds what all routes share to the OpenAPI document, so that each handler declares only what is
//! specific to it.

use orgward_core::model::Level;
use orgward_core::quotas::Quotas;
use orgward_platform::problem::Problem;
use utoipa::openapi::path::{Parameter, ParameterBuilder, ParameterIn};
use utoipa::openapi::security::{
    ApiKey, ApiKeyValue, HttpAuthScheme, HttpBuilder, SecurityRequirement, SecurityScheme,
};
use utoipa::openapi::{
    Content, HeaderBuilder, InfoBuilder, License, OpenApi, PathItem, Ref, RefOr, Required,
    ResponseBuilder, Schema, Server,
};
use utoipa::{PartialSchema, ToSchema};

/// Adds the path's parameters, the acting user and the problem document to each operation.
pub fn complete_path(path: &str, mut item: PathItem, level: Option<Level>) -> PathItem {
    let names = path.split('/').filter_map(|segment| segment.strip_prefix('{')?.strip_suffix('}'));
    let in_path: Vec<_> = names.map(path_parameter).collect();
    let PathItem { get, post, put, patch, delete, .. } = &mut item;
    for operation in [get, post, put, patch, delete].into_iter().flatten() {
        if let (Some(level), Some(id)) = (level, &mut operation.operation_id) {
            *id = match id.split_once('_') {
                Some((verb, "space")) => format!("{verb}_{level}"),
                Some((verb, noun)) => format!("{verb}_{level}_{noun}"),
                None => format!("{id}_{level}"),
            };
        }
        let is_public = operation.security.is_some();
        let acting_user = (!is_public).then(|| {
            let about = "With a system key: the user to act for, by UUID, external id or email.";
            parameter("Orgward-Acting-User", ParameterIn::Header, Required::False, about)
        });
        let parameters = in_path.iter().cloned().chain(acting_user);
        operation.parameters.get_or_insert_default().extend(parameters.map(Into::into));

        let content = Content::new(Some(Ref::from_schema_name(Problem::name())));
        let problem = ResponseBuilder::new()
            .description("An error, told apart by its `code`")
            .content("application/problem+json", content);
        operation.responses.responses.insert("default".to_owned(), problem.into());
    }
    if item.put.is_some() || item.patch.is_some() {
        describe_versions(&mut item);
    }
    item
}

/// Whatever can be edited has an `ETag`, and its edits and its deletion take `If-Match`.
fn describe_versions(PathItem { get, put, patch, delete, .. }: &mut PathItem) {
    let about = "An `ETag` that was returned for this path, or `*`. If the object has changed since, \
        or doesn't exist, the response is 412 and nothing is done.";
    for operation in [&mut *put, &mut *patch, delete].into_iter().flatten() {
        let if_match = parameter("If-Match", ParameterIn::Header, Required::False, about);
        operation.parameters.get_or_insert_default().push(if_match.into());
    }
    for operation in [get, put, patch].into_iter().flatten() {
        for (status, response) in &mut operation.responses.responses {
            if let (true, RefOr::T(response)) = (status.starts_with('2'), response) {
                let about = Some("The version of the object's settings, for `If-Match`.");
                let etag = HeaderBuilder::new().description(about).build();
                response.headers.insert("ETag".to_owned(), etag.into());
            }
        }
    }
}

/// Adds `system` to the operation ids of a path that is served without a space.
pub fn of_system(mut item: PathItem) -> PathItem {
    let PathItem { get, post, put, patch, delete, .. } = &mut item;
    for operation in [get, post, put, patch, delete].into_iter().flatten() {
        operation.operation_id =
            operation.operation_id.take().map(|id| id.replacen('_', "_system_", 1));
    }
    item
}

fn path_parameter(name: &str) -> Parameter {
    let about = match name {
        "org" | "project" => "Its UUID or external id.",
        "user" => "The user's UUID, external id or email.",
        "type" => "A resource type of the model.",
        "id" => "Your app's own id for the resource, percent-encoded.",
        "name" => "Its name in the space.",
        "domain" => "Its UUID, or the domain itself.",
        _ => "Its UUID.",
    };
    parameter(name, ParameterIn::Path, Required::True, about)
}

fn parameter(name: &str, location: ParameterIn, required: Required, about: &str) -> Parameter {
    let parameter = ParameterBuilder::new().name(name).parameter_in(location).required(required);
    parameter.description(Some(about)).schema(Some(String::schema())).build()
}

pub fn complete(mut document: OpenApi, public_url: &str) -> OpenApi {
    document.info = InfoBuilder::new()
        .title("Orgward")
        .version(env!("CARGO_PKG_VERSION"))
        .description(Some(
            "Teams, roles, API keys, permission checks and an audit log as one self-hosted binary",
        ))
        .license(Some(License::new(env!("CARGO_PKG_LICENSE"))))
        .build();
    document.servers = Some(vec![Server::new(public_url)]);

    let bearer = HttpBuilder::new().scheme(HttpAuthScheme::Bearer);
    let bearer = bearer.description(Some("A system key, an access token or an API key")).build();
    let header = ApiKey::Header(ApiKeyValue::with_description("X-API-Key", "An API key"));
    let components = document.components.get_or_insert_default();
    components.schemas.insert(Problem::name().into(), Problem::schema());
    // The model file rejects unknown keys in quotas, but responses have additional keys.
    if let Some(RefOr::T(Schema::Object(quotas))) = components.schemas.get_mut(&*Quotas::name()) {
        quotas.additional_properties = None;
    }
    components.add_security_scheme("bearer", SecurityScheme::Http(bearer));
    components.add_security_scheme("api_key", SecurityScheme::ApiKey(header));
    let either = ["bearer", "api_key"].map(|name| SecurityRequirement::new(name, [""; 0]));
    document.security = Some(either.into());
    document
}
