from typing import Literal, NamedTuple


class Space(NamedTuple):
    level: Literal["org", "project"]
    name: str
