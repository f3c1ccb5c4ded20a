## API keys

key-import-needs-backend = Only the app's backend can import a key by `secret_sha256`.
not-a-sha256 = This must be 64 hex digits.
hash-of-nothing = This is the hash of an empty secret.
key-hash-taken = Another key has this hash.
scopes-empty = This can't be empty. Name what the key may do.
too-many-keys = A space can have at most { $most } keys that aren't revoked. Revoke one first.
no-keys-here = No API key can be made here.
keys-at-other-level = No API key can be made here. Make it at the { $level } level.
key-revoked = This key is revoked, and that is final. Create a new key.
gateway-key-needs-secrets = A key with `gateway:run` can read secrets, so only a member who holds both that permission and `secrets:manage` can make one.
key-exceeds-own-permissions = The key's scopes include `{ $name }`, which you lack. Ask a member who holds all of them.
key-scope-only-in-projects = A key of the { $level } would have `{ $name }` there too. You hold that permission in its projects, but not in the { $level } itself. Create the key in a project instead.
key-cannot-manage-keys = An API key can't create, edit or rotate keys.
