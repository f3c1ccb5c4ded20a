## Spaces

org-only-for-projects = This is only for projects.
org-required = This is required, because in this model a project's roles come from its organization.
owner-required = This is required, because a tenant always has an owner.
owner-unknown = This names no user, or an unverified address. Create the user first.
field-needs-backend = Only the app's backend or a platform administrator can set `{ $field }`. Send a system key, without `Orgward-Acting-User`.
field-of-organization = This belongs to the project's organization. Set it there.
external-id-reserved = This is the first segment of one of Orgward's routes, so it can't be an external id.
space-external-id-taken = This is another { $level }'s external id or UUID.
too-many-tenants = You are in { $most } teams, which is the limit. Leave or delete one first.
too-many-projects = An organization can have at most { $most } projects. Delete one first.
totp-rule-locks-out = This would lock you out. Set up TOTP for yourself first.

## Members and roles

role-out-of-reach = You can't give, change or remove the role `{ $name }`. Ask someone of a higher rank.
role-has-more-permissions = The role `{ $name }` includes `{ $permission }`, which you lack and so can't give to others.
cannot-raise-own-role = Nobody can raise their own role. Ask another member.
cannot-lower-own-role = You can't lower your own role here. Ask another member.
cannot-leave = You can't remove yourself here. Ask another member.
last-owner = The { $level } { $space } would be left with no `{ $top }`. Give that role to another member first.
    .page = A team always has an owner, and this would leave one without. Hand over ownership first.
one-owner = There can be only one `{ $top }` here. Transfer that role instead.
already-owner = That member is `{ $top }` already.
new-owner-too-low = The new `{ $top }` must hold at least `{ $name }`. Raise their role first.
role-required = This is required, because `{ $name }` is the only role here.
roles-come-from-organization = In this model a project's roles come from its organization. Change them there.
cannot-add-outsider = Without the model's `add_existing_users`, only the app's backend can add someone from outside. Name them by email to invite them.
only-user-can-leave = Only a user can leave.
not-an-owner = This names a member who is not an owner.
no-owner-to-transfer = Nobody holds the top role here, so it can't be transferred. Assign it instead.
from-required = This is required, because there are several owners.
user-has-other-tenant = A user can belong to only one tenant. They must leave their present one first.
already-member = They are a member already. Change their role instead.
not-a-member = This is not a member's address.
no-role-to-give = There is no role that you can give here.
no-other-role-to-give = You can't give this member another role.
level-has-no-members = This level has no members of its own here.
role-name-taken = This name belongs to another role.
role-name-in-invitations = This name belongs to a former role that invitations still offer.
too-many-roles = A tenant can have at most { $most } custom roles. Delete one first.
replacement-unsuitable = This must be another { $level } role, below the top one.
replacement-required = This is required, because members, groups, invitations or single sign-on use this role.
only-for-org-roles = This is only for organization roles.
rank-too-high = This must be below the top role.
no-such-custom-role = No such custom role exists. The model's own roles can't be changed here.
    .page = It doesn't exist, or you have no access to it.

## Groups

group-managed-by-scim = This group comes from the identity provider. Change its name and members there.
already-in-group = This member is in this group already.
too-many-groups = An organization can have at most { $most } groups. Delete one first.
group-name-taken = This name belongs to another group.
group-has-role = This group has a role here already. Change that role instead.
too-many-group-roles = A group can have roles in at most { $most } projects.
already-subgroup = This group is in the group already.
group-cycle = That would form a cycle: a group can't be within itself, at any depth.
groups-too-deep = That is too deep. A chain of groups within groups has at most { $most } groups.
too-many-nested-groups = An organization has at most { $most } pairs of a group and a group that it is within, at any depth. Take some groups out of others first.
group-name-ambiguous = Two groups have this name. Name the group by its id.
group-above-provider = This group makes its members `{ $name }`, which ranks above the roles that the identity provider may sign in. Have a higher-ranking member save the provider's settings, or lower the group's role.
group-cannot-own = A group can't hold the organization's top role, `{ $name }`. Give it a lower role.
role-or-expiry-required = This is required, unless there is an `expires_at`.
cannot-lengthen-own-expiry = You can't lengthen your own access. Ask someone else to.
top-role-never-expires = The role `{ $top }` never expires here, so that there always is an owner. Leave the end out, or choose a lower role.
top-role-is-no-former-role = A timed role can't return to `{ $top }`. Change the role without an end.
top-role-has-timed-holder = Some of these members hold the role for a limited time, and `{ $top }` never expires. Remove their ends first.
needs-lasting-role = Your right to do this comes from a role that ends, and what you would hand out doesn't. Ask someone whose role has no end.
