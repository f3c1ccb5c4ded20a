//! The dialogs that share a resource, end a share, and restrict the resource.

use orgward_core::model::{Builtin, Level};
use orgward_core::resources::Place;
use orgward_server::access::requirement::KeysRead;
use orgward_server::features::groups;
use orgward_server::features::keys::{self, KeyFilter, KeyStatus};
use orgward_server::features::resources::grants::{self, GrantStatus, NewGrant};
use orgward_server::features::resources::{self, ResourceFields, ResourceRef};
use orgward_server::message;

use super::area::member_field;
use super::sharing::{self, Opened};
use super::{InTenant, durations};
use crate::components::prelude::*;

const A_PERSON: &str = "user";

async fn to_share(here: &InTenant) -> Result<Opened> {
    let opened = Opened::at(here).await?;
    opened.by.require(Builtin::ResourcesShare, Place::at(&opened.found.path)).map(|()| opened)
}

/// The caller may have ended their own access to the resource.
async fn back(here: &InTenant, notice: String) -> Redirect {
    let next = match Opened::at(here).await {
        Ok(_) => here.href(sharing::page_of(&here.item_id())),
        Err(_) => here.frame.href("resources"),
    };
    Redirect::to(next).with_flash(notice)
}

/// Those whom the user may know of.
async fn subjects(here: &InTenant, opened: &Opened) -> Result<Vec<Choice>> {
    let (model, space, all) =
        (here.model(), opened.by.space(), Paging { limit: Paging::MAX_LIMIT, cursor: None });
    let noun = format::noun(model, space.level);
    let mut choices = vec![
        Choice::new(A_PERSON, "A person"),
        Choice::new("members", format!("Everyone with a role in this {noun}")),
    ];
    choices.extend(model.roles(space.level).skip(1).map(|role| {
        Choice::new(
            format!("members:{}", role.name),
            format!("Members from {} up", format::humanize(&role.name)),
        )
    }));
    if opened.by.evaluator().public_sharing
        && opened.roles_to_give(model).iter().any(|role| role.is_public)
    {
        choices.push(Choice::new("anyone", "Anyone, signed in or not"));
    }
    if space.at(Level::Org).is_some() && groups::require_reader(&here.frame.by).is_ok() {
        let listed = groups::list(&here.auth, here.frame.may()?, None, &all).await?.data;
        choices.extend(listed.iter().map(|group| {
            Choice::new(
                format!("group:{}", group.id),
                format!("The group {}", format::group(&group.name, group.source)),
            )
        }));
    }
    if let Ok(by) = here.frame.may::<KeysRead>() {
        let active = KeyFilter { created_by: None, status: Some(KeyStatus::Active) };
        let listed = keys::list(&here.auth, by, active, &all).await?.data;
        choices.extend(listed.iter().map(|key| {
            Choice::new(format!("key:{}", key.id), format!("The API key {}", &*key.name))
        }));
    }
    Ok(choices)
}

pub async fn share_form(here: InTenant) -> Result<Panel> {
    let (opened, model) = (to_share(&here).await?, here.model());
    let roles = opened.roles_to_give(model);
    let Some(lowest) = roles.first() else {
        return Ok(Panel::new(
            "You can give no role here",
            "Each holds a permission that you lack.",
        ));
    };
    let tenant = opened.by.space().tenant_facts().level;
    let hint = match model.level(tenant).and_then(|rules| rules.guest_role) {
        Some(guest) => format!(
            "For a person. Someone outside the {} is invited as {}, if you may invite.",
            format::noun(model, tenant),
            format::humanize(&model.role(guest).name)
        ),
        None => format!("For a person, who must be in the {}.", format::noun(model, tenant)),
    };
    let fields = [
        Field::select("with", "With", subjects(&here, &opened).await?),
        member_field("Email", &here.frame.some_members().await?)
            .known_as("subject")
            .optional_unlabelled()
            .hint(hint),
        Field::one_of("role", "Role", roles.iter().map(|role| sharing::role_choice(role)))
            .with_value(&lowest.name),
        durations::field(Some("With no end")),
    ];
    let has_contents =
        model.resource_types().iter().any(|kind| kind.parents.contains(&opened.found.path[0].kind));
    let intro = if has_contents {
        "The role also holds on all that is in it, unless that is restricted."
    } else {
        ""
    };
    Ok(Panel::new(format!("Share {}", sharing::title(&opened.found.resource)), intro)
        .form(Form::new("Share").fields(fields)))
}

pub async fn share(here: InTenant) -> Result<View> {
    let subject = match (here.form.get("with"), here.form.non_blank("user")) {
        (A_PERSON, Some(user)) => Ok(format!("user:{user}")),
        (A_PERSON, None) => Err(Error::invalid("subject", message!("required"))),
        // Sharing with everyone when one person was meant would be hard to notice.
        (_, Some(_)) => Err(Error::invalid("subject", message!("email-for-no-person"))),
        (other, None) => Ok(other.to_owned()),
    };
    let role = here.form.get("role").to_owned();
    let new = subject.and_then(|subject| {
        Ok(NewGrant { subject, role, expires_at: durations::chosen_end(&here)? })
    });
    let grant = grants::give(&here.auth, &here.space_ref, ResourceRef::parse(&here.item_id()), new)
        .await?
        .value;
    let (who, role, until) = (
        sharing::grantee(&grant),
        format::humanize(&grant.role),
        durations::until(grant.expires_at),
    );
    if let Some(sent) = grant.invitation.as_ref().filter(|sent| sent.invitation.delivery.is_none())
    {
        let intro = format!(
            "No mail was sent, so pass this link on. Once they accept, they are {role} here{until}."
        );
        let panel = Panel::new(format!("{who} is invited"), intro)
            .body(copyable("the link", sent.accept_url.expose()));
        return Ok(panel.done(here.href(sharing::page_of(&grant.resource))).into());
    }
    let notice = match grant.status {
        GrantStatus::Pending => {
            format!("{who} is invited. Once they accept, they are {role} here{until}.")
        }
        GrantStatus::Active => format!("Shared with {who} as {role}{until}."),
    };
    Ok(back(&here, notice).await.into())
}

pub async fn remove_form(here: InTenant) -> Result<Panel> {
    let opened = to_share(&here).await?;
    let grant = grants::get(&here.auth, &opened.by, &opened.name, here.params.get("grant")).await?;
    let (role, noun) = (format::humanize(&grant.role), opened.noun(here.model()));
    let intro =
        format!("The role {role} on this {noun} ends at once. What is held in other ways stays.");
    let panel = Panel::new(format!("Stop sharing with {}?", sharing::grantee(&grant)), intro);
    let panel = match (grant.status, grant.subject == format!("user:{}", here.user.id)) {
        (GrantStatus::Pending, _) => {
            panel.notice("Their invitation stays, and can still be accepted.")
        }
        (_, true) => {
            panel.notice("This share is your own. You may not be able to give it back to yourself.")
        }
        _ => panel,
    };
    Ok(panel.form(Form::danger("Remove")))
}

pub async fn remove(here: InTenant) -> Result<Redirect> {
    let resource = ResourceRef::parse(&here.item_id());
    grants::revoke(&here.auth, &here.space_ref, resource, here.params.get("grant")).await?;
    Ok(back(&here, "The share has ended.".to_owned()).await)
}

pub async fn restriction_form(here: InTenant) -> Result<Panel> {
    let opened = to_share(&here).await?;
    let (resource, space) =
        (&opened.found.resource, format::noun(here.model(), opened.by.space().level));
    let (name, above) = (sharing::title(resource), &opened.found.path[1..]);
    let from_above = match (above.is_empty(), Place::at(above).reach().1) {
        (true, _) => format!("Roles in the {space}"),
        (false, false) => format!("Roles in the {space} and the shares of what it is in"),
        (false, true) => "The shares of what it is in".to_owned(),
    };
    Ok(match resource.restricted {
        true => Panel::new(format!("Lift the restriction of {name}?"), format!("{from_above} count here again, at once."))
            .form(Form::confirming(resource.version(), "Lift")),
        false => Panel::new(
            format!("Restrict {name}?"),
            format!("{from_above} stop counting here and on all that is in it, at once. Its own shares stay, and administrators keep their access."),
        )
        .form(Form::editing(resource.version(), "Restrict").hidden("restrict", "yes")),
    })
}

pub async fn set_restriction(here: InTenant) -> Result<Redirect> {
    let fields =
        ResourceFields { restricted: Some(here.form.has("restrict")), ..ResourceFields::default() };
    let saved = resources::put(
        &here.auth,
        &here.space_ref,
        ResourceRef::parse(&here.item_id()),
        Ok(fields),
    )
    .await?;
    let notice =
        if saved.value.restricted { "It is restricted." } else { "It is no longer restricted." };
    Ok(back(&here, notice.to_owned()).await)
}
