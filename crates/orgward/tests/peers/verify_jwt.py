"""Prints the claims of a token that PyJWT verifies with the keys at an address."""

import json
import sys

import jwt

issuer, token = sys.argv[1:]
key = jwt.PyJWKClient(f"{issuer}/.well-known/jwks.json").get_signing_key_from_jwt(token)
# The test controls the server's clock, so the token's times are not checked.
options = {"verify_iat": False, "verify_exp": False, "require": ["exp", "iat", "sub"]}
print(json.dumps(jwt.decode(token, key, ["ES256"], issuer=issuer, options=options)))
