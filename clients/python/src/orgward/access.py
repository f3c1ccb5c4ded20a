"""Turns Orgward's decisions into the app's response to its caller, in any framework."""

import re
from dataclasses import dataclass

from .client import Orgward
from .errors import Unavailable
from .spaces import Space as Space  # noqa: PLC0414
from .types import CheckResult, KeyQuestion, Question, Verification

_JWT = re.compile(r"eyJ[\w-]*\.[\w-]+\.[\w-]*", re.ASCII)
# A user can act on these reasons. The others would tell a non-member which spaces exist.
_SHOWN_REASONS = (
    "totp_required",
    "sso_required",
    "sign_in_limited",
    "sign_in_method_refused",
    "session_too_old",
)


@dataclass(frozen=True)
class Target:
    """The resource that a request is about, as `type:id`.

    `parent` says where it is if it has no row: `type:id` of its parent, or "space". `owner` is for
    permissions that only cover a user's own resources.
    """

    resource: str
    parent: str | None = None
    owner: str | None = None

    def __post_init__(self) -> None:
        # With None, the check would be about the whole space.
        if not isinstance(self.resource, str):
            raise TypeError("A target's resource is text, like `doc:7`.")


@dataclass(frozen=True)
class Caller:
    """The authorized caller: a `user` with the `decision`, or a `key`.

    An anonymous caller has only the `decision`.
    """

    user: str | None = None
    decision: CheckResult | None = None
    key: Verification | None = None


class Denied(Exception):
    def __init__(self, status: int, code: str, retry_after: int | None = None) -> None:
        super().__init__(f"{status} {code}")
        self.status, self.code, self.retry_after = status, code, retry_after


async def authorize_user(
    orgward: Orgward,
    user: str,
    permission: str | None,
    space: Space,
    *,
    min_role: str | None = None,
    count: bool = False,
    target: Target | None = None,
) -> Caller:
    """Authorizes a user whom the app has signed in. Raises `Denied` or an `OrgwardError`."""
    asked = need(permission, min_role, count) | _about(target)
    return await _check(orgward, {**asked, "user": user}, space)


async def authorize_anonymous(
    orgward: Orgward, permission: str, space: Space, target: Target
) -> Caller:
    """Authorizes a caller without a credential, which succeeds only on a public resource.

    Raises `Denied` or an `OrgwardError`.
    """
    question = Question(anonymous=True, permission=permission)
    question["resource"], question["parent"] = target.resource, target.parent
    question[space.level] = space.name
    decision = await orgward.check(question)
    match decision:
        case {"allowed": True}:
            return Caller(decision=decision)
        case {"allowed": False}:
            raise Denied(401, "unauthorized")
    raise Unavailable("An unexpected answer to a check")


async def authorize_credential(
    orgward: Orgward,
    credential: str,
    permission: str | None,
    space: Space,
    *,
    ip: str | None = None,
    endpoint: str | None = None,
    min_role: str | None = None,
    count: bool = False,
    target: Target | None = None,
) -> Caller:
    """Authorizes an access token or an API key. Raises `Denied` or an `OrgwardError`."""
    asked = need(permission, min_role, count) | _about(target)
    if _JWT.fullmatch(credential):
        return await _check(orgward, {**asked, "token": credential}, space)
    if permission is None:
        # An API key has scopes but no role, so it never meets `min_role`.
        raise Denied(403, "forbidden")

    question = KeyQuestion(key=credential, permission=permission, ip=ip, endpoint=endpoint)
    question[space.level] = space.name
    if target is not None:
        question["resource"], question["parent"] = target.resource, target.parent
    key = await orgward.verify_key(question)
    match key:
        case {"valid": False, "status": 401}:
            raise Denied(401, "unauthorized")
        case {"valid": True, "status": 200} | {"valid": False, "status": 402 | 403 | 429}:
            if space.level == "org" and not _belongs_to_org(key, space.name):
                raise Denied(403, "forbidden")
            if key["valid"]:
                return Caller(key=key)
            status = key["status"]
            if status == 429:
                raise Denied(429, "rate_limited", key.get("retry_after") or 1)
            raise Denied(status, "budget_spent" if status == 402 else "forbidden")
    raise Unavailable("An unexpected answer about a key")


def need(permission: str | None, min_role: str | None, count: bool) -> Question:
    """Builds the requirement of a check.

    Unset fields are left out, since an older server refuses fields that it doesn't know.
    """
    if (permission is None) == (min_role is None):
        raise TypeError("Give one of `permission` and `min_role`.")
    question = Question(permission=permission) if min_role is None else Question(min_role=min_role)
    return {**question, "count": True} if count else question


def _about(target: Target | None) -> Question:
    if target is None:
        return {}
    return {"resource": target.resource, "parent": target.parent, "owner": target.owner}


def _belongs_to_org(key: Verification, org: str) -> bool:
    # A project's key names the project's organization too, but has no permissions there.
    named = org.lower() == key.get("org_id") or org == key.get("org_external_id")
    return named and key.get("project_id") is None


async def _check(orgward: Orgward, question: Question, space: Space) -> Caller:
    question[space.level] = space.name
    decision = await orgward.check(question)
    match decision:
        case {"allowed": True}:
            if user := question.get("user") or decision.get("user_id"):
                return Caller(user=user, decision=decision)
        case {"allowed": False, "reason": "invalid_token"}:
            raise Denied(401, "unauthorized")
        case {"allowed": False, "reason": "rate_limited"}:
            raise Denied(429, "rate_limited", decision.get("retry_after") or 1)
        case {"allowed": False, "reason": "budget"}:
            raise Denied(402, "budget_spent")
        case {"allowed": False, "reason": str(reason)}:
            raise Denied(403, reason if reason in _SHOWN_REASONS else "forbidden")
    raise Unavailable("An unexpected answer to a check")
