from collections.abc import Mapping
from typing import TypedDict, cast

from standardwebhooks import Webhook, WebhookVerificationError

from .errors import InvalidWebhook
from .types import AuditEntry


class Probe(TypedDict):
    """The data of `webhook.test`."""

    webhook_id: str


class Event(TypedDict):
    type: str
    timestamp: str
    data: AuditEntry | Probe


def verify_webhook(secret: str, body: bytes, headers: Mapping[str, str]) -> Event:
    """Verifies a delivery and returns its event. `body` must be the raw bytes."""
    # A missing setting looks like an empty secret, and anyone can sign with an empty secret.
    if not secret.removeprefix("whsec_"):
        raise InvalidWebhook("The secret is empty.")
    try:
        return cast(Event, Webhook(secret).verify(body, dict(headers)))
    except (WebhookVerificationError, ValueError) as error:
        raise InvalidWebhook(str(error)) from error
