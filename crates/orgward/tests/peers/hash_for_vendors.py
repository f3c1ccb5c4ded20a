"""Reads a password as JSON, and prints hashes of it as Clerk and Keycloak document them."""

import base64
import hashlib
import json
import sys

import argon2

password = json.load(sys.stdin.buffer).encode()
salt = b"sixteen by\xfftes!!"


def b64(data):
    return base64.b64encode(data).decode()


def pbkdf2(digest, length, salt=salt):
    return hashlib.pbkdf2_hmac(digest, password, salt, 1000, length)


def keycloak(algorithm, key, iterations=1000, **parameters):
    settings = {
        "hashIterations": iterations,
        "algorithm": algorithm,
        "additionalParameters": {name: [value] for name, value in parameters.items()},
    }
    secret = {"value": b64(key), "salt": b64(salt), "additionalParameters": {}}
    return {
        "type": "password",
        "secretData": json.dumps(secret),
        "credentialData": json.dumps(settings),
    }


of_scrypt = hashlib.scrypt(password, salt=b"pepper", n=1024, r=8, p=1)
of_argon2 = argon2.low_level.hash_secret_raw(password, salt, 5, 7168, 1, 32, argon2.Type.ID)
hashes = {
    "clerk": [
        ["argon2id", argon2.PasswordHasher(1, 64, 1).hash(password)],
        ["pbkdf2_sha256", f"pbkdf2_sha256$1000${b64(salt)}${b64(pbkdf2('sha256', 32))}"],
        ["pbkdf2_sha256_django", f"pbkdf2_sha256$1000$salt${b64(pbkdf2('sha256', 32, b'salt'))}"],
        ["pbkdf2_sha1", f"pbkdf2_sha1$1000$salt${pbkdf2('sha1', 20, b'salt').hex()}"],
        ["pbkdf2_sha1", f"pbkdf2_sha1$1000${salt.hex()}${pbkdf2('sha1', 32).hex()}$32"],
        ["scrypt_werkzeug", f"scrypt:1024:8:1$pepper${of_scrypt.hex()}"],
    ],
    "keycloak": [
        keycloak("pbkdf2", pbkdf2("sha1", 64)),
        keycloak("pbkdf2-sha256", pbkdf2("sha256", 32)),
        keycloak("pbkdf2-sha256", pbkdf2("sha256", 64)),
        keycloak("pbkdf2-sha512", pbkdf2("sha512", 64)),
        keycloak("argon2", of_argon2, 5, memory="7168", type="id", version="1.3", parallelism="1"),
    ],
}
print(json.dumps(hashes))
