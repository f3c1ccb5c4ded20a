//! The evaluator's two inputs besides roles: the time, and the limits of the credential.

use orgward_core::decide::{Grants, Reason, Via};
use orgward_core::evaluator::{
    CredentialLimits, Delegation, Evaluator, Question, Subject, UserRights,
};
use orgward_core::model::{Builtin, Level, Model, PermissionSet, presets};
use orgward_core::session::SessionRestriction;
use orgward_core::time::Timestamp;

fn standard() -> Model {
    Model::parse(presets::named("standard").unwrap().source).unwrap()
}

fn holding(model: &Model, role: &str) -> UserRights {
    let role = model.role_named(Level::Org, role).unwrap();
    UserRights { grants: Grants::of(model.shared_role(role.id)), ..UserRights::default() }
}

fn evaluator(subject: Subject, limits: CredentialLimits) -> Evaluator {
    Evaluator { subject, limits, space_suspended: false, now: Timestamp::from_seconds(100) }
}

fn allowed(model: &Model, evaluator: &Evaluator) -> PermissionSet {
    model.all_permissions().iter().filter(|id| evaluator.allows(*id)).collect()
}

#[test]
fn scopes_narrow_what_a_subject_holds_and_never_add_to_it() {
    let model = standard();
    let scopes = model.expand(&["data:read".to_owned(), "space:delete".to_owned()]);
    let admin = UserRights {
        as_platform_admin: Some(Box::new(model.permissions_at(Level::Org))),
        ..UserRights::default()
    };
    let users = [holding(&model, "viewer"), holding(&model, "owner"), admin].map(Subject::User);
    let lowest = model.roles(Level::Org).min_by_key(|role| role.rank).unwrap();
    for subject in users {
        let whole = evaluator(subject.clone(), CredentialLimits::default());
        let scoped = evaluator(subject, CredentialLimits { scopes: Some(scopes), session: None });
        assert!(!allowed(&model, &scoped).is_empty());
        assert_eq!(allowed(&model, &scoped), allowed(&model, &whole) & scopes);
        assert!(whole.decide_rank(lowest).allowed && !scoped.decide_rank(lowest).allowed);
    }
}

#[test]
fn a_key_keeps_only_the_apps_scopes_once_its_creator_has_left() {
    let model = standard();
    let scopes = model.expand(&["data:read".to_owned(), "members:read".to_owned()]);
    let with_creator_holding = |holds| {
        let limits = CredentialLimits { scopes: Some(scopes), session: None };
        allowed(&model, &evaluator(Subject::api_key(&model, scopes, holds), limits))
    };
    assert_eq!(with_creator_holding(model.all_permissions()), scopes);
    let left: Vec<_> = model.names(with_creator_holding(PermissionSet::default())).collect();
    assert_eq!(left, ["data:read"]);
}

#[test]
fn a_session_that_the_tenant_does_not_accept_is_denied_everything() {
    let model = standard();
    let limits = CredentialLimits { scopes: None, session: Some(SessionRestriction::SsoRequired) };
    let owner = evaluator(Subject::User(holding(&model, "owner")), limits);
    assert!(allowed(&model, &owner).is_empty());
    assert_eq!(owner.decide(Builtin::MembersRead).reason, Reason::SsoRequired);
}

#[test]
fn a_delegation_counts_for_its_tiers_until_it_expires() {
    let model = standard();
    let delegation = Delegation { tiers: 0b01, expires_at: Some(Timestamp::from_seconds(101)) };
    let rights = UserRights { delegations: vec![delegation], ..holding(&model, "viewer") };
    let mut delegate = evaluator(Subject::User(rights), CredentialLimits::default());
    let of_tier = |risk_tier| Question { risk_tier, ..Builtin::ApprovalsDecide.into() };
    assert_eq!(delegate.decide(of_tier(Some(0))).via, Some(Via::Delegation));
    assert!(!delegate.allows(of_tier(Some(1))) && !delegate.allows(of_tier(None)));
    delegate.now = Timestamp::from_seconds(101);
    assert!(!delegate.allows(of_tier(Some(0))));
}
