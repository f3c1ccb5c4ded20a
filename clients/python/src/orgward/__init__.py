"""A client for Orgward. The guard for FastAPI is in `orgward.fastapi`."""

from .access import (
    Caller,
    Denied,
    Target,
    authorize_anonymous,
    authorize_credential,
    authorize_user,
)
from .client import Orgward
from .errors import InvalidWebhook, OrgwardError, ProblemError, Unavailable
from .filters import Condition, Filter
from .resources import Resources
from .spaces import Space
from .webhooks import Event, verify_webhook

__all__ = [
    "Caller",
    "Condition",
    "Denied",
    "Event",
    "Filter",
    "InvalidWebhook",
    "Orgward",
    "OrgwardError",
    "ProblemError",
    "Resources",
    "Space",
    "Target",
    "Unavailable",
    "authorize_anonymous",
    "authorize_credential",
    "authorize_user",
    "verify_webhook",
]
