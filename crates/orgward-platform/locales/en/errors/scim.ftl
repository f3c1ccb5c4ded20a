## SCIM

scim-token-lapsed = This token has stopped working, because whoever made it has lost `sso:manage`. Have an admin rotate it.
scim-token-unknown = This SCIM token is unknown or revoked. Check it, or make another.
too-many-scim-tokens = A tenant can have at most { $most } SCIM tokens. Revoke one first.
scim-token-needs-member = An API key can't make SCIM tokens. A member has to do that.
scim-group-too-large = A request about a group can list at most { $most } members.
scim-value-taken = This belongs to another User.
scim-domain-unverified = The new address is not in a verified domain. Verify that domain first.
scim-patch-too-costly = These are too many operations for so long a list. Send fewer at a time.
scim-no-target = The path's filter matches nothing.
scim-method-not-allowed = This endpoint doesn't take that method.
scim-no-filter = This endpoint takes no filter.
