## The audit log, webhooks and log streams

head-of-other-log = This is not a head of this log.
too-many-actors = This fits more than { $most } people and keys. Give more of the name or address.
action-is-pattern = This takes one action's name, and no pattern.
action-malformed = This must be like `report.exported`, with up to 100 of a-z, 0-9, `_`, `-` and dots.
action-ends-in-refused = An action can't end in `.refused`. Send `success: false` instead.
action-looks-built-in = This could pass for a built-in action. Call it `app.{ $name }`.
action-unknown = This is no built-in action.
action-misspelled = This is no built-in action. The nearest is `{ $nearest }`.
no-such-user = This names no user.
no-such-actor = This names no user, and no key of this space.
changes-not-hashable = This has a number of 2^53 or more, which must be sent as text, or a name that starts with `$serde_json::`.
success-with-error = This can't be true together with an `error_message`.
actor-required = This is required together with `ip_address` or `user_agent`, which are erased with that user.
changes-have-acting = This can't have `acting`, which names the gateway key.
events-empty = This can't be empty. For all events, use `*`.
too-many-webhooks = A space can have at most { $most } webhooks. Delete one first.
too-many-log-streams = A tenant can have at most { $most } log streams. Delete one first.
stream-token-required = This is required, and must be sent again with each new address.
stream-token-unused = A token has no use with syslog. Leave it out.
stream-token-malformed = This must be up to 4096 visible ASCII characters, with no space.
remote-not-syslog = The receiver doesn't answer as a syslog server does.
remote-closed = The receiver closed the connection early.
