//! Decisions on resources.

use std::sync::Arc;

use orgward_core::decide::{Grants, Reason, Via};
use orgward_core::evaluator::{Subject, UserRights};
use orgward_core::ids::SpaceId;
use orgward_core::model::{Level, Model};
use orgward_core::resources::{
    ANYONE, Grant, Grantee, Place, ResourceEvaluator, ResourceFacts, ResourceName, SubjectType,
};
use orgward_core::session::SessionRestriction;
use orgward_core::time::Timestamp;
use uuid::Uuid;

const ME: Uuid = Uuid::from_u128(500);
const MY_GROUP: Uuid = Uuid::from_u128(510);

fn model() -> Model {
    let source = r#"
        permissions = { read = {}, purge = {} }
        org.roles.guest = { rank = 1 }
        org.roles.reader = { rank = 2, permissions = ["read"] }
        org.roles.owner = { rank = 3, permissions = ["*"] }
        [resources.folder.roles]
        viewer = { rank = 1, permissions = ["read"], public = true }
        keeper = { rank = 2, here_only = ["purge"] }
        purger = { rank = 3, permissions = ["purge"] }"#;
    Model::parse(source).unwrap()
}

fn member(model: &Model, role: &str) -> ResourceEvaluator {
    let mut evaluator = ResourceEvaluator::of_stranger(false, true, Timestamp::default());
    let grants = Grants::of(model.shared_role(model.role_named(Level::Org, role).unwrap().id));
    evaluator.in_space.subject = Subject::User(UserRights { grants, ..UserRights::default() });
    let grantee = Grantee { id: ME, groups: Some([MY_GROUP].into()), resources_only: false };
    ResourceEvaluator { grantee: Some(grantee), ..evaluator }
}

fn folder(
    model: &Model,
    restricted: bool,
    grants: &[(SubjectType, Uuid, &str)],
) -> Arc<ResourceFacts> {
    let kind = model.resource_type_named("folder").unwrap();
    let grants = grants.iter().map(|&(subject_type, subject, role)| Grant {
        id: Uuid::nil(),
        subject_type,
        subject,
        min_rank: i64::MIN,
        role: kind.role_named(role).unwrap().clone(),
        expires_at: None,
    });
    let (id, space, name) = (Uuid::nil(), SpaceId(Uuid::nil()), "folder:1".into());
    let grants = grants.collect();
    Arc::new(ResourceFacts {
        id,
        key: id,
        space,
        kind: kind.id,
        name,
        parent: None,
        restricted,
        grants,
    })
}

#[test]
fn a_restricted_resource_stops_all_from_above_but_an_administrator() {
    let model = model();
    let read = model.permission_named("read").unwrap();
    let above = folder(&model, false, &[(SubjectType::User, ME, "viewer")]);
    let path = [folder(&model, false, &[]), folder(&model, true, &[]), above];
    assert_eq!(
        member(&model, "reader").decide(read, Place::at(&path)).reason,
        Reason::MissingPermission
    );
    assert_eq!(member(&model, "owner").decide(read, Place::at(&path)).via, Some(Via::Admin));
    assert_eq!(
        member(&model, "guest").decide(read, Place::at(&path[2..])).via,
        Some(Via::Resource)
    );
}

#[test]
fn what_is_held_here_only_is_handed_out_only_so() {
    let model = model();
    let (me, path) =
        (member(&model, "guest"), [folder(&model, false, &[(SubjectType::User, ME, "keeper")])]);
    let purge = model.permission_named("purge").unwrap();
    assert!(me.allows(purge, Place::at(&path)) && !me.allows(purge, Place::beneath(&path)));
    let lacks = |role| me.lacks(model.resource_types()[0].role_named(role).unwrap(), &path);
    assert_eq!([lacks("keeper"), lacks("purger")], [None, Some(purge)]);
}

#[test]
fn a_groups_grant_is_found_among_many() {
    let model = model();
    let grants = |ids: std::ops::Range<u128>| {
        let all = Vec::from_iter(ids.map(|id| (SubjectType::Group, Uuid::from_u128(id), "viewer")));
        [folder(&model, false, &all)]
    };
    let (me, read) = (member(&model, "guest"), model.permission_named("read").unwrap());
    assert!(me.allows(read, Place::at(&grants(400..600))));
    assert!(!me.allows(read, Place::at(&grants(400..510))));
}

#[test]
fn a_session_that_the_tenant_refuses_gets_only_what_anyone_does() {
    let model = model();
    let mut me = member(&model, "reader");
    me.in_space.limits.session = Some(SessionRestriction::TotpRequired);
    let reason = |subject_type, subject| {
        let path = [folder(&model, false, &[(subject_type, subject, "viewer")])];
        me.decide(model.permission_named("read").unwrap(), Place::at(&path)).reason
    };
    assert_eq!(reason(SubjectType::User, ME), Reason::TotpRequired);
    assert_eq!(reason(SubjectType::Anyone, ANYONE), Reason::Granted);
}

/// Rows are stored under this key.
#[test]
fn the_key_of_a_name_never_changes() {
    let model = model();
    let key = ResourceName { kind: &model.resource_types()[0], id: "a:b/é" }.key(SpaceId(ME));
    assert_eq!(key.simple().to_string(), "0c94e71bf7f40b47214b87dee285d99e");
}
