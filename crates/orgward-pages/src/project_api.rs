//! The project management routes for scripts on this site. They speak JSON, authenticate by the
//! session cookie, and act on the project that the user has open.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderName, HeaderValue};
use axum::response::{IntoResponse, Response};
use axum::routing::{delete, get, patch, post};
use orgward_core::model::Level;
use orgward_server::access::{AuthContext, SpaceRef};
use orgward_server::app::App;
use orgward_server::error::{Code, Error, Result};
use orgward_server::features::delegations::NewDelegation;
use orgward_server::features::invitations::api::InvitationFilter;
use orgward_server::features::invitations::{NewInvitation, page_limit};
use orgward_server::features::management::{self, ManagedSentInvitation};
use orgward_server::features::members::api::Removal;
use orgward_server::features::members::{MemberFilter, MemberPatch};
use orgward_server::http::{
    AuthedJson, Created, ItemId, Json, JsonBody, NoFilter, OptionalListing, Query, Routes, single,
};
use orgward_server::message;

use super::components::{Browser, SignedIn};

/// In a request, this header selects the project, since another tab may have opened a different
/// one. In a response, it says which project was used.
const PROJECT: HeaderName = HeaderName::from_static("orgward-project");

pub fn routes(mut routes: Routes) -> Routes {
    let all: [(_, &[_], _); _] = [
        ("members", &["GET", "POST"], get(list_members).post(add_member)),
        ("members/{user}", &["PATCH", "DELETE"], patch(update_member).delete(remove_member)),
        ("project-members/search", &["GET"], get(list_members)),
        ("invitations", &["GET"], get(list_invitations)),
        ("invitations/{invitation}", &["DELETE"], delete(revoke_invitation)),
        ("invitations/{invitation}/resend", &["POST"], post(resend_invitation)),
        ("delegations", &["GET", "POST"], get(list_delegations).post(create_delegation)),
        ("delegations/{delegation}", &["DELETE"], delete(revoke_delegation)),
    ];
    // No path here starts with `v1`, so a project with the external id `projects` keeps its routes.
    for (path, methods, handlers) in all {
        for prefix in ["/projects", "/projects/api"] {
            routes = routes.with_page(&format!("{prefix}/{path}"), methods, handlers.clone());
        }
    }
    routes
}

/// A signed-in user, and the project that they have open.
struct OpenProject {
    browser: Browser,
    auth: AuthContext,
    project: SpaceRef,
}

impl FromRequestParts<Arc<App>> for OpenProject {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<OpenProject> {
        let browser = Browser::of_script(app, parts).await?;
        let auth = browser
            .user_auth
            .clone()
            .ok_or_else(|| Error::new(Code::Unauthorized, message!("page-needs-cookie")))?;
        let auth = auth.within_rate(parts).await?;
        let space = match (single(&parts.headers, PROJECT)?, browser.last_space()) {
            (Some(name), _) => Some(SpaceRef { level: Level::Project, name: name.to_owned() }),
            (None, Some(last)) => Some(last),
            // Default to the user's first tenant, which is where they land after signing in.
            (None, None) => {
                let tenants = SignedIn::new(browser.clone()).await?.tenants().await?;
                tenants.first().map(|tenant| SpaceRef::of(tenant.level, tenant.id))
            }
        };
        let project = space.filter(|space| space.level == Level::Project);
        Ok(OpenProject {
            browser,
            auth,
            project: project
                .ok_or_else(|| Error::new(Code::NotFound, message!("page-no-project")))?,
        })
    }
}

impl OpenProject {
    async fn run<F: Future<Output: IntoResponse>>(
        self,
        route: impl FnOnce(AuthContext, SpaceRef) -> F,
    ) -> Response {
        let name = HeaderValue::from_bytes(self.project.name.as_bytes()).ok();
        let mut response = route(self.auth, self.project).await.into_response();
        response.headers_mut().extend(name.map(|name| (PROJECT, name)));
        self.browser.hand_out_csrf_token(&mut response);
        response
    }
}

async fn list_members(open: OpenProject, query: OptionalListing<MemberFilter>) -> Response {
    open.run(|auth, project| management::manage_list_members(auth, project, query)).await
}

async fn add_member(open: OpenProject, JsonBody(new): JsonBody<NewInvitation>) -> Response {
    open.run(async |auth, project| {
        page_limit::add_or_invite(&auth, &project, new).await.map(Created)
    })
    .await
}

async fn update_member(
    open: OpenProject,
    user: ItemId,
    JsonBody(patch): JsonBody<MemberPatch>,
) -> Response {
    open.run(|auth, project| {
        management::manage_update_member(project, user, AuthedJson(auth, patch))
    })
    .await
}

async fn remove_member(open: OpenProject, user: ItemId, removal: Query<Removal>) -> Response {
    open.run(|auth, project| management::manage_remove_member(auth, project, user, removal)).await
}

async fn list_invitations(open: OpenProject, query: OptionalListing<InvitationFilter>) -> Response {
    open.run(|auth, project| management::manage_list_invitations(auth, project, query)).await
}

async fn resend_invitation(open: OpenProject, ItemId(id): ItemId) -> Response {
    open.run(async |auth, project| {
        let sent = page_limit::resend(&auth, &project, &id).await;
        sent.map(|sent| Json(ManagedSentInvitation::from(sent)))
    })
    .await
}

async fn revoke_invitation(open: OpenProject, id: ItemId) -> Response {
    open.run(|auth, project| management::manage_revoke_invitation(auth, project, id)).await
}

async fn list_delegations(open: OpenProject, query: OptionalListing<NoFilter>) -> Response {
    open.run(|auth, project| management::manage_list_delegations(auth, project, query)).await
}

async fn create_delegation(open: OpenProject, JsonBody(new): JsonBody<NewDelegation>) -> Response {
    open.run(|auth, project| management::manage_create_delegation(project, AuthedJson(auth, new)))
        .await
}

async fn revoke_delegation(open: OpenProject, id: ItemId) -> Response {
    open.run(|auth, project| management::manage_revoke_delegation(auth, project, id)).await
}
