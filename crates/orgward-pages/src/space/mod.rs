//! The pages of an organization or a project.

mod access_requests;
mod approvals;
mod area;
mod chart;
mod custom_roles;
mod delegations;
mod departure;
mod durations;
mod effects;
mod group_roles;
mod groups;
mod import;
mod in_tenant;
mod indirect_effects;
mod invitations;
mod invite_links;
mod keys;
mod log_streams;
mod mail;
mod member;
mod member_terms;
mod members;
mod overview;
mod plan;
mod plan_choice;
mod policies;
mod projects;
mod roles;
mod secrets;
mod settings;
mod share_forms;
mod shares;
mod sharing;
mod sign_in_rules;
mod sso;
mod subgroups;

use orgward_server::http::Routes;

pub use self::area::InSpace;
use self::in_tenant::InTenant;
pub use self::keys::{last_use, secret_panel};
pub use self::plan::ledger_table;
use super::components::Mount;
use super::{audit, webhooks};

pub fn routes(routes: Routes) -> Routes {
    webhooks::routes::<InSpace>(
        audit::routes::<InSpace>(sso::routes(routes), "/app/{space}"),
        "/app/{space}",
    )
    .page("/app/{space}", overview::show)
    .page("/app/orgs/{org}/projects", projects::show)
    .action("/app/orgs/{org}/projects/new", projects::form, projects::create)
    .page("/app/{space}/members", members::show)
    .action("/app/{space}/members/import", import::form, import::submit)
    .page("/app/{space}/members.csv", import::export)
    .page("/app/{space}/members/{item}", member::show)
    .action("/app/{space}/members/{item}/role", members::role_form, members::change_role)
    .action("/app/{space}/members/{item}/remove", departure::remove_form, departure::remove)
    .action(
        "/app/{space}/members/{item}/timed-role",
        member_terms::timed_role_form,
        member_terms::give_timed_role,
    )
    .action("/app/{space}/members/{item}/end", member_terms::end_form, member_terms::set_end)
    .action(
        "/app/{space}/request-access",
        access_requests::role_form,
        access_requests::request::<false>,
    )
    .page("/app/{space}/shares", shares::show_all)
    .page("/app/{space}/resources", shares::show)
    .page("/app/{space}/resources/{item}", sharing::show)
    .action("/app/{space}/resources/{item}/share", share_forms::share_form, share_forms::share)
    .action(
        "/app/{space}/resources/{item}/grants/{grant}/remove",
        share_forms::remove_form,
        share_forms::remove,
    )
    .action(
        "/app/{space}/resources/{item}/restriction",
        share_forms::restriction_form,
        share_forms::set_restriction,
    )
    .action(
        "/app/{space}/resources/{item}/request",
        access_requests::resource_form,
        access_requests::request::<true>,
    )
    .page("/app/{space}/invitations", invitations::show)
    .action("/app/{space}/invitations/new", invitations::form, invitations::invite)
    .action("/app/{space}/invitations/links", import::links_form, import::download_links)
    .button("/app/{space}/invitations/{item}/resend", invitations::resend)
    .action("/app/{space}/invitations/{item}/revoke", invitations::revoke_form, invitations::revoke)
    .action("/app/{space}/invite-links/new", invite_links::form, invite_links::create)
    .action(
        "/app/{space}/invite-links/{item}/revoke",
        invite_links::revoke_form,
        invite_links::revoke,
    )
    .page("/app/{space}/roles", roles::show)
    .action("/app/{space}/roles/why", roles::why_form, roles::why)
    .action("/app/{space}/roles/new", custom_roles::new_form, custom_roles::create)
    .action("/app/{space}/roles/{item}/edit", custom_roles::edit_form, custom_roles::edit)
    .action("/app/{space}/roles/{item}/delete", custom_roles::delete_form, custom_roles::delete)
    .page("/app/orgs/{org}/groups", groups::show)
    .action("/app/orgs/{org}/groups/new", groups::new_form, groups::create)
    .page("/app/orgs/{org}/groups/{item}", groups::show_one)
    .action("/app/orgs/{org}/groups/{item}/name", groups::name_form, groups::rename)
    .action("/app/orgs/{org}/groups/{item}/delete", groups::delete_form, groups::delete)
    .action("/app/orgs/{org}/groups/{item}/members/new", groups::add_form, groups::add)
    .action(
        "/app/orgs/{org}/groups/{item}/members/{user}/remove",
        groups::remove_form,
        groups::remove,
    )
    .action("/app/orgs/{org}/groups/{item}/role", subgroups::role_form, subgroups::set_role)
    .action("/app/orgs/{org}/groups/{item}/groups/new", subgroups::add_form, subgroups::add)
    .action(
        "/app/orgs/{org}/groups/{item}/groups/{subgroup}/remove",
        subgroups::remove_form,
        subgroups::remove,
    )
    .page("/app/projects/{project}/groups", group_roles::show)
    .action("/app/projects/{project}/groups/new", group_roles::new_form, group_roles::give)
    .action(
        "/app/projects/{project}/groups/{item}/role",
        group_roles::role_form,
        group_roles::change,
    )
    .action(
        "/app/projects/{project}/groups/{item}/remove",
        group_roles::remove_form,
        group_roles::remove,
    )
    .page("/app/{space}/keys", keys::show)
    .action("/app/{space}/keys/new", keys::new_form, keys::create)
    .action("/app/{space}/keys/{item}/edit", keys::edit_form, keys::edit)
    .action("/app/{space}/keys/{item}/rotate", keys::rotate_form, keys::rotate)
    .action("/app/{space}/keys/{item}/revoke", keys::revoke_form, keys::revoke)
    .page("/app/{space}/secrets", secrets::show)
    .action("/app/{space}/secrets/new", secrets::new_form, secrets::create)
    .action("/app/{space}/secrets/{item}/replace", secrets::replace_form, secrets::replace)
    .action("/app/{space}/secrets/{item}/reveal", secrets::reveal_form, secrets::reveal)
    .action("/app/{space}/secrets/{item}/delete", secrets::delete_form, secrets::delete)
    .page("/app/{space}/policies", policies::show)
    .action("/app/{space}/policies/new", policies::new_form, policies::create)
    .page("/app/{space}/policies/{item}/document", policies::show_one)
    .action("/app/{space}/policies/{item}/edit", policies::edit_form, policies::edit)
    .action("/app/{space}/policies/{item}/assign", policies::assign_form, policies::assign)
    .action(
        "/app/{space}/policies/{item}/assignments/{assignment}/end",
        policies::unassign_form,
        policies::unassign,
    )
    .action("/app/{space}/policies/{item}/delete", policies::delete_form, policies::delete)
    .page("/app/{space}/approvals", approvals::show)
    .page("/app/{space}/approvals/{item}", approvals::show_one)
    .action(
        "/app/{space}/approvals/{item}/approve",
        approvals::form::<true>,
        approvals::decide::<true>,
    )
    .action(
        "/app/{space}/approvals/{item}/reject",
        approvals::form::<false>,
        approvals::decide::<false>,
    )
    .page("/app/{space}/delegations", delegations::show)
    .action("/app/{space}/delegations/new", delegations::form, delegations::create)
    .action("/app/{space}/delegations/{item}/end", delegations::end_form, delegations::end)
    .page("/app/{space}/plan", plan::show)
    .page("/app/{space}/plan/ledger", plan::show_ledger)
    .action("/app/{space}/plan/quotas", plan::quotas_form, plan::set_quotas)
    .action("/app/{space}/plan/budget", plan::budget_form, plan::set_budget)
    .action("/app/{space}/plan/to/{item}", plan_choice::form, plan_choice::change)
    .button("/app/{space}/plan-request/withdraw", plan_choice::withdraw)
    .page("/app/{space}/audit/review", audit::review::show)
    .page("/app/{space}/audit/review/file", audit::review::download)
    .page("/app/{space}/log-streams", log_streams::show)
    .page("/app/{space}/log-streams/kinds", log_streams::choose)
    .action("/app/{space}/log-streams/new", log_streams::new_form, log_streams::create)
    .action("/app/{space}/log-streams/{item}/edit", log_streams::edit_form, log_streams::edit)
    .button("/app/{space}/log-streams/{item}/switch", log_streams::switch)
    .action("/app/{space}/log-streams/{item}/delete", log_streams::delete_form, log_streams::delete)
    .page("/app/{space}/settings", settings::show)
    .action("/app/{space}/settings/name", settings::name_form, settings::rename)
    .action("/app/{space}/settings/totp", settings::totp_form, settings::require_totp)
    .action(
        "/app/{space}/settings/public-sharing",
        settings::public_sharing_form,
        settings::set_public_sharing,
    )
    .action("/app/{space}/settings/sign-in-rules", sign_in_rules::form, sign_in_rules::save)
    .action("/app/{space}/settings/transfer", settings::transfer_form, settings::transfer)
    .action("/app/{space}/settings/leave", departure::leave_form, departure::leave)
    .action("/app/{space}/settings/delete", settings::delete_form, settings::delete)
    .action("/app/{space}/settings/mail", mail::form, mail::set)
    .button("/app/{space}/settings/mail/test", mail::test)
    .action("/app/{space}/settings/mail/remove", mail::remove_form, mail::remove)
}
