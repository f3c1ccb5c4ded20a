"""Tries operations with schemathesis.

Each line of input names an operation, its callers and a valid request. Each line of output has the
statuses that were seen, and the failures.
"""

import collections
import json
import random
import re
import sys

import hypothesis
import requests
import schemathesis
from schemathesis.core.failures import FailureGroup

url, seed, examples = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
schema = schemathesis.openapi.from_url(f"{url}/openapi.json")
schemathesis.checks.load_all_checks()
CHECKS = schemathesis.checks.CHECKS.get_by_names(
    [
        "not_a_server_error",
        "status_code_conformance",
        "content_type_conformance",
        "response_headers_conformance",
        "response_schema_conformance",
    ]
)
# The server would connect to the addresses in these fields, so they always name the test's
# listener.
ADDRESSES = ["url", "issuer", "metadata_url"]
chance, session = random.Random(seed), requests.Session()


def generated(operation, mode):
    cases = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(operation.as_strategy(mode))
    def collect(case):
        cases.append(case)

    try:
        collect()
    except (hypothesis.errors.Unsatisfiable, schemathesis.core.control.SkipTest):
        # The operation has no input that could be invalid.
        assert mode == schemathesis.GenerationMode.NEGATIVE
    return cases


def aim(case, names, good):
    """Gives most requests valid parts, or they would stop at a 404 or at their first field."""
    if chance.random() < 0.8:
        case.path_parameters = dict(names)
    if isinstance(case.body, dict):
        fields = good if isinstance(good, dict) else {}
        if case.body and chance.random() < 0.7:
            case.body = {**fields, **dict([chance.choice(list(case.body.items()))])}
        for name in ADDRESSES:
            if ":" in str(case.body.get(name)):
                case.body[name] = fields.get(name, "")
    for name in ["Authorization", "X-API-Key", "Orgward-Acting-User"]:
        case.headers.pop(name, None)
    return case


def attempt(order):
    method, template = order["route"].split(" ")
    operation, good = schema[template][method], order["body"]
    filled = re.fullmatch(re.sub(r"\{(\w+)\}", r"(?P<\1>[^/]+)", template), order["path"])
    names = filled.groupdict()
    cases = [case for mode in schemathesis.GenerationMode for case in generated(operation, mode)]
    cases = [aim(case, names, good) for case in cases]
    if isinstance(good, dict):
        cases.insert(0, operation.Case(path_parameters=names, body=good))
    elif good is None:
        cases.insert(0, operation.Case(path_parameters=names))
    statuses, failures = collections.Counter(), []
    for case in cases:
        for caller in order["callers"]:
            response = case.call(base_url=url, session=session, headers=caller)
            statuses[response.status_code] += 1
            try:
                case.validate_response(response, checks=CHECKS)
            except FailureGroup as group:
                sent = f"{response.request.url} {response.request.body!r:.300}"
                failures += [
                    f"{order['route']}: {found!s:.600} after {sent}" for found in group.exceptions
                ]
    return {"statuses": statuses, "failures": failures[:2]}


for line in sys.stdin:
    print(json.dumps(attempt(json.loads(line))), flush=True)
