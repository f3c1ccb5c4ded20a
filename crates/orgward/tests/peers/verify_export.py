"""Verifies an audit export: verify_export.py EXPORT KEYS [EARLIER_EXPORT].

It is written from docs/reference/audit-format.md alone.
"""

import base64
import hashlib
import json
import sys
from pathlib import Path
from typing import Any

import rfc8785
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

Json = dict[str, Any]


def require(holds: object, fault: str, at: int) -> None:
    if not holds:
        print(fault, at)
        sys.exit(1)


def canonical(value: Json, *without: str) -> bytes:
    return rfc8785.dumps({k: v for k, v in value.items() if k not in without})


def digest(value: Json, *without: str) -> str:
    return hashlib.sha256(canonical(value, *without)).hexdigest()


def unique(pairs: list[tuple[str, Any]]) -> Json:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a name twice")
    return dict(pairs)


def small(number: str) -> float:
    if abs(float(number)) >= 2**53:
        raise ValueError("too large a number")
    return json.loads(number)


def signed(head: Json, x: str) -> bool:
    try:
        key, signature = (base64.urlsafe_b64decode(s + "==") for s in (x, head["signature"]))
        Ed25519PublicKey.from_public_bytes(key).verify(signature, canonical(head, "signature"))
    except (InvalidSignature, ValueError, TypeError):
        return False
    return True


def verify(path: str, keys: dict[str, str]) -> list[str]:
    """Returns the entries' hashes, or exits at the first fault."""
    parse = json.JSONDecoder(object_pairs_hook=unique, parse_int=small, parse_float=small).decode
    hashes, chain, head, blanks, rejected = ["0" * 64], None, None, {}, []
    for n, line in enumerate(Path(path).read_bytes().splitlines(), 1):
        require(head is None, "unsigned", len(hashes))
        try:
            e = parse(line.decode())
            if "signature" in e:
                head = {k: None for k in ("key_id", "chain", "hash")} | e | {"seq": int(e["seq"])}
                continue
            require(e["seq"] == n, "missing", n)
            chain = chain or e["chain"]
            require(e["hash"] == digest(e, "details", "hash") and e["chain"] == chain, "altered", n)
            people, details = {p["id"]: p["digest"] for p in e["people"]}, e["details"]
            require(people.keys() == details.keys(), "altered", n)
            for person, value in details.items():
                require(value is None or digest(value) == people[person], "altered", n)
            require(e["prev"] == hashes[-1], "replaced", max(n - 1, 1))
            blanks = {i: n for i, d in details.items() if d is None} | blanks
            if e["event"] == "person.erased" and e["success"] is True:
                blanks.pop(e["resource"]["id"], None)
            if e["event"] == "audit.head_rejected":
                rejected.append(n)
            hashes.append(e["hash"])
        except (ValueError, KeyError, TypeError, AttributeError):
            require(False, "altered", n)
    count = len(hashes) - 1
    require(head, "cut", count + 1)
    require(head["key_id"] in list(keys), "unknown_key", head["seq"])
    require(signed(head, keys[head["key_id"]]), "bad_signature", head["seq"])
    require(head["seq"] <= count, "cut", count + 1)
    require(head["seq"] >= count, "unsigned", head["seq"] + 1)
    require((head["hash"], head["chain"]) == (hashes[-1], chain), "replaced", count)
    require(not blanks, "blanked", min(blanks.values(), default=0))
    require(not rejected, "head_rejected", min(rejected, default=0))
    return hashes[1:]


if __name__ == "__main__":
    keys = {key["kid"]: key["x"] for key in json.loads(Path(sys.argv[2]).read_bytes())["keys"]}
    new = verify(sys.argv[1], keys)
    old = verify(sys.argv[3], keys) if len(sys.argv) > 3 else []
    require(len(new) >= len(old), "rolled_back", len(new) + 1)
    for n, (before, now) in enumerate(zip(old, new, strict=False), 1):
        require(before == now, "rewritten", n)
    print("valid", len(new))
