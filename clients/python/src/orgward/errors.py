from .types import Problem


class OrgwardError(Exception):
    """A request to Orgward failed."""


class ProblemError(OrgwardError):
    """Orgward answered with a problem document. Branch on `code`."""

    def __init__(self, problem: Problem, retry_after: int | None = None) -> None:
        self.status = problem["status"]
        self.code = problem["code"]
        self.title = problem["title"]
        self.detail = problem["detail"]
        self.retry_after = retry_after
        super().__init__(f"{self.status} {self.code}: {self.detail}")


class Unavailable(OrgwardError):
    """No response came in time, or it was not from Orgward. A write may still have happened."""


class InvalidWebhook(Exception):
    """The delivery is forged, changed or too old."""
