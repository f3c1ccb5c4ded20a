"""Reads a password as JSON, and prints low-cost hashes of it from third-party libraries."""

import json
import sys

import argon2
import bcrypt

password = json.load(sys.stdin.buffer)
of_bcrypt = bcrypt.hashpw(password.encode(), bcrypt.gensalt(4)).decode()
of_argon2 = [
    argon2.PasswordHasher(1, 64, 2, type=kind).hash(password)
    for kind in [argon2.Type.ID, argon2.Type.I]
]
print(json.dumps([of_bcrypt, of_bcrypt.replace("$2b$", "$2y$"), *of_argon2]))
