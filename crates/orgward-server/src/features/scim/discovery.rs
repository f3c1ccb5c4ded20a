//! The discovery endpoints: `ServiceProviderConfig`, `ResourceTypes` and `Schemas`.

use scim_v2::schema_urns::{ENTERPRISE_USER, RESOURCE_TYPE, SCHEMA, SERVICE_PROVIDER_CONFIG};
use serde_json::{Value, json};

use super::listing::{MAX_COUNT, page};
use super::schema::{Kind, SCHEMAS};
use crate::app::App;

pub fn describe(app: &App, collection: &str, item: &str) -> Option<Value> {
    let base = format!("{}/{collection}", super::base_url(app));
    let (mut all, name, urn) = match (collection, item) {
        ("ServiceProviderConfig", "") => return Some(configuration(base)),
        ("ResourceTypes", _) => {
            (Kind::ALL.map(resource_type).into(), "ResourceType", RESOURCE_TYPE)
        }
        ("Schemas", _) => (SCHEMAS.clone(), "Schema", SCHEMA),
        _ => return None,
    };
    for one in &mut all {
        let location = format!("{base}/{}", one["id"].as_str()?);
        (one["schemas"], one["meta"]) =
            (json!([urn]), json!({"resourceType": name, "location": location}));
    }
    if item.is_empty() {
        Some(json!(page(all.len(), 1, all)))
    } else {
        all.into_iter().find(|one| one["id"] == item)
    }
}

fn resource_type(kind: Kind) -> Value {
    let mut described = json!({"id": kind.name(), "name": kind.name(), "endpoint": format!("/{}", kind.endpoint()), "schema": kind.urn()});
    if kind == Kind::User {
        described["schemaExtensions"] = json!([{"schema": ENTERPRISE_USER, "required": false}]);
    }
    described
}

fn configuration(location: String) -> Value {
    json!({
        "schemas": [SERVICE_PROVIDER_CONFIG],
        "patch": {"supported": true},
        "filter": {"supported": true, "maxResults": MAX_COUNT},
        "bulk": {"supported": false, "maxOperations": 0, "maxPayloadSize": 0},
        "changePassword": {"supported": false},
        "sort": {"supported": false},
        "etag": {"supported": false},
        "authenticationSchemes": [{"type": "oauthbearertoken", "name": "Bearer token", "description": "One of the tenant's SCIM tokens", "primary": true}],
        "meta": {"resourceType": "ServiceProviderConfig", "location": location},
    })
}
