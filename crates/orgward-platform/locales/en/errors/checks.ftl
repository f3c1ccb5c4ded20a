## Checks and gateways

permission-required = This is required, unless there is a `min_role`.
permission-and-min-role = This stands in place of `permission`. Send only one of the two.
space-required = Name the space with one of `org` and `project`.
subject-required = Say who the check is about with one of `user`, `token` and `anonymous`.
batch-too-large = This has { $count } questions, and at most { $most } fit. Split the batch.
method-overridden = Send the request with its real method and path, and no header that overrides them.
forwarded-headers-missing = The proxy didn't report the request's method and path where Orgward reads them. Have it send X-Forwarded-Method and X-Forwarded-Uri, or name its form with --forward-auth-form.
forward-no-route = No route has this method and path.
forward-ambiguous-path = This path could mean more than one route. Send it in its plain form.
forward-needs-permission = This needs `{ $name }` in that space.
space-suspended = The space is suspended.
forward-credential-invalid = This key or token is unknown, expired or revoked.
key-locked-to-endpoints = This key is locked to other endpoints.
budget-spent = This month's budget is spent. Raise it, or wait for the next month.
no-such-lease = No such lease exists. It has been freed, or has timed out.
