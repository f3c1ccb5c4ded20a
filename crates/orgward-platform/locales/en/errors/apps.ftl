## Apps that sign in through Orgward

redirect-uris-empty = This needs at least one address.
redirect-uri-too-long = This takes addresses of up to 500 ASCII characters, with no spaces.
redirect-uri-relative = This takes whole addresses, like https://app.example.com/callback.
redirect-uri-pattern = An address is compared exactly, and takes no `*` or `#`.
redirect-uri-scheme = This takes https, http on localhost, or an app's own scheme like com.example.app.
pkce-required = This can't be off for a public client.
client-is-public = This client is public, and has no secret.
app-sign-in-request-wrong = The app's request for a sign-in is wrong: { $problem }. Tell its developer.
app-sign-out-request-wrong = The app's request to sign out is wrong: { $problem }. Tell its developer.
app-sign-in-lapsed = This sign-in took too long, or another has been started in this browser since. Go back to the app and start again.
app-client-unknown = its `client_id` is unknown
app-redirect-uri-unregistered = its `{ $name }` is not exactly one of those registered
app-hint-of-other-client = its `id_token_hint` is another client's
app-client-and-hint-missing = it has no known `client_id` and no valid `id_token_hint`
oauth-client-deleted = The client has been deleted.
oauth-code-reused = The code was used before, so its session has been ended.
oauth-session-ended = This session has ended.
oauth-not-app-token = This is not an access token of an app, or its session has ended.
oauth-left-tenant = The user is no longer a member of the tenant. Sign in again.
