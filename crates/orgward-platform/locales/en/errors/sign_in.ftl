## Signing in

sign-in-method-off = This installation's role model doesn't list `{ $method }` in `[sign_in] methods`.
    .page = That way of signing in is not offered here. Choose another.
too-many-sign-ins = This account has signed in too often.

## Social sign-in

too-many-identities = An account can have at most { $most } linked identities. Unlink one first.
identity-taken = That account at the provider is linked to an account here already. Sign in with it, and unlink it there first.
