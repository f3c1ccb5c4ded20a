//! Delegations, which let a member decide approvals.

use orgward_core::model::Builtin;
use orgward_server::access::requirement::DelegationsManage;
use orgward_server::features::delegations;

use super::InSpace;
use super::area::{as_user_field_error, member_field};
use crate::components::prelude::*;

pub async fn show(here: InSpace) -> Result<Page> {
    let list = delegations::list(&here.auth, here.may()?, &here.query.paging()).await?;
    let names = here
        .names(list.data.iter().flat_map(|given| [Some(given.user_id), given.created_by]).collect())
        .await?;
    let rows = list.data.iter().map(|given| {
        [
            identity(
                names.get(Some(given.user_id)),
                html! { "From " bdi { (names.get(given.created_by)) } },
                None,
            ),
            html! { (format::capital(&given.risk_tiers.join(", "))) },
            given
                .expires_at
                .map_or(muted("Never"), |time| muted(format::relative(time, here.now()))),
            dialog_button(
                "button small",
                here.href(format_args!("delegations/{}/end", given.id)),
                "End",
            ),
        ]
    });
    let none = empty(
        Icon::Relay,
        "No delegations",
        "Let a member decide low-risk approvals, say, without giving them a higher role.",
    );
    let page = Page::new("Delegations", "The right to decide some approvals, and nothing else.");
    let page = page.actions(html! { @if here.holds(Builtin::ApprovalsDecide) { (add_button(here.href("delegations/new"), "Delegate")) } });
    Ok(page.body(
        html! { (table(["Member", "Risk", "Expires", ""], rows, none)) (pager(&here, &list)) },
    ))
}

pub async fn form(here: InSpace) -> Result<Panel> {
    here.may::<DelegationsManage>()?;
    let fields = [
        member_field(
            "Member",
            here.some_members().await?.iter().filter(|member| member.user_id != here.user.id),
        ),
        Field::some_of(
            "risk_tiers",
            "May decide requests of this risk",
            here.model().risk_tiers.iter().map(|tier| Choice::named(tier)),
        ),
        Field::expiry(None).optional_unlabelled(),
    ];
    Ok(Panel::new("Delegate approvals", "").form(Form::new("Delegate").fields(fields)))
}

pub async fn create(here: InSpace) -> Result<Redirect> {
    let form = &here.form;
    let new = form.start_of_day("expires_at").and_then(|day| input(json!({"user": form.get("user").trim(), "risk_tiers": form.all("risk_tiers"), "expires_at": day})));
    delegations::create(&here.auth, &here.space_ref, new).await.map_err(as_user_field_error)?;
    Ok(here.redirect_with_flash("delegations", "The delegation is in force."))
}

pub async fn end_form(here: InSpace) -> Result<Panel> {
    let given = delegations::get(&here.auth, here.may()?, &here.item_id()).await?;
    let names = here.names(vec![Some(given.user_id)]).await?;
    let intro = format!(
        "It lets them decide requests of {} risk, and ends at once. What they have decided stands.",
        given.risk_tiers.join(" or ")
    );
    Ok(Panel::new(format!("End the delegation to {}?", names.get(Some(given.user_id))), intro)
        .form(Form::danger("End delegation")))
}

pub async fn end(here: InSpace) -> Result<Redirect> {
    delegations::revoke(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("delegations", "The delegation has ended."))
}
