"""For each request on standard input, prints the secrets with which the library accepts it."""

import json
import sys

from standardwebhooks import Webhook, WebhookVerificationError


def accepts(secret, request):
    try:
        return Webhook(secret).verify(request["body"], request["headers"]) is not None
    except WebhookVerificationError:
        return False


given = json.load(sys.stdin)
print(json.dumps([[accepts(key, it) for key in given["secrets"]] for it in given["requests"]]))
