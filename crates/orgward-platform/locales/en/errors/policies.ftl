## Approvals, secrets and policies

approval-expiry-range = This must be within the next 30 days.
too-many-approvals = One requester can have at most { $most } pending approvals in a space. Wait until some are decided.
needs-decide-permission = This needs `approvals:decide`, or a delegation for this approval's risk tier.
cannot-decide-own-request = Nobody can decide their own request, even through a key. Ask another member.
approval-expired = This approval has expired. It has to be requested again.
approval-decided = This approval has been decided, and that is final.
approval-not-yours = This request is not yours to decide, or is no longer pending.
delegation-needs-permission = Only a member who holds `approvals:decide` can delegate it.
cannot-delegate-to-self = Nobody can delegate to themselves, because the delegation would outlast their role.
too-many-delegations = A member can have at most { $most } delegations in a space. End one first.
secret-name-taken = This name is another secret's. Replace that secret, or choose another name.
too-many-secrets = A space can have at most { $most } secrets, of 2 MiB together. Delete one first.
secret-use-needs-backend = Only the app's backend can use a secret. Send a system key with `Orgward-Acting-User`.
secrets-suspended = The space is suspended, so its secrets can't be used.
policy-name-taken = This name belongs to another policy. Write a new version of that one, or choose another name.
too-many-policies = A space can have at most { $most } policies, of 4 MiB together. Delete one first.
assignee-required = Name one of `org`, `project` and `group`.
assignee-outside-space = This is neither this policy's space nor a project in it.
policy-already-assigned = The policy is assigned there already.
needs-right-to-give = A request for access is decided by someone who could give its role.
requester-not-a-member = Only a member of the tenant can ask for access.
duration-zero = This must be longer than zero. Leave it out for no end.
role-held-already = The requester holds this role already, or a higher one, for at least that long.
    .page = That role, or a higher one, is held already for at least that long.
access-requested-already = A request for this role is waiting already.
access-request-outdated = The requester has left since they asked, or the resource has been deleted. Reject the request.
