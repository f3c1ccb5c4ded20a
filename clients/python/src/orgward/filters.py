"""Which of the app's rows someone may see, for one row or as a condition in SQL."""

import json
from collections.abc import Mapping
from typing import Literal, NamedTuple
from uuid import UUID

from .types import FilterLists, ResourceFilters, RowFilter

# The parameters are `?` for "sqlite", `$1` for "postgres", and `%s` for PostgreSQL with "psycopg".
Dialect = Literal["sqlite", "postgres", "psycopg"]


class Condition(NamedTuple):
    sql: str
    params: list[str]


class Filter:
    """An answer of `Orgward.filter`. `answer` is what the server sent."""

    def __init__(self, answer: ResourceFilters) -> None:
        self.answer = answer
        self._rules = _Rules(answer)
        if_owner = answer.get("if_owner")
        self._if_owner = None if if_owner is None else _Rules(if_owner)

    def allows(self, id: str | int | UUID, parent: str | None, *, is_owner: bool = False) -> bool:
        """Decides one row. `parent` is `type:id`, or None if the row sits straight in the space."""
        # A bare id would match no list, and so get past a restricted parent.
        if parent is not None and parent != "space" and ":" not in parent:
            raise ValueError(f"The parent {parent!r} is not `type:id`.")
        rules = self._if_owner if is_owner and self._if_owner else self._rules
        return rules.ids.get(str(id), rules.parents.get(parent or "space", rules.default))

    def sql(
        self,
        dialect: Dialect,
        *,
        id: str,
        parents: Mapping[str, str],
        owner: tuple[str, str] | None = None,
        first_param: int = 1,
    ) -> Condition:
        """Makes a condition for a WHERE clause. Each list is one parameter, however long it is.

        `id` is the column with a row's id. `parents` has, for each type that a row may sit in, the
        column with that parent's bare id, which is NULL in a row that is elsewhere. `owner` is the
        column that names a row's owner, and its value in the user's own rows. `first_param` is the
        number of the first `$` parameter.

        A column is any SQL expression. It goes into the condition as it is, so it must never come
        from a request.
        """
        writer = _Writer(dialect, id, parents, first_param)
        if self._if_owner is None or owner is None:
            return Condition(writer.case(self._rules), writer.params)
        is_owner = f"{writer.text(owner[0])} = {writer.bind(str(owner[1]))}"
        own, others = writer.case(self._if_owner), writer.case(self._rules)
        return Condition(f"(CASE WHEN {is_owner} THEN {own} ELSE {others} END)", writer.params)


class _Rules:
    def __init__(self, answer: RowFilter) -> None:
        if not isinstance(answer["default"], bool):
            raise TypeError("A filter's default is true or false.")
        self.default = answer["default"]
        self.ids, self.parents = _verdicts(answer["ids"]), _verdicts(answer["parents"])


def _verdicts(lists: FilterLists) -> dict[str, bool]:
    if not isinstance(lists["allow"], list) or not isinstance(lists["deny"], list):
        raise TypeError("A filter has lists to allow and to deny.")
    return dict.fromkeys(lists["allow"], True) | dict.fromkeys(lists["deny"], False)


class _Writer:
    def __init__(self, dialect: Dialect, id: str, parents: Mapping[str, str], first: int) -> None:
        if dialect not in ("sqlite", "postgres", "psycopg"):
            raise ValueError(f"{dialect!r} is not sqlite, postgres or psycopg.")
        self._dialect, self._id, self._parents, self._first = dialect, id, parents, first
        self.params: list[str] = []

    def case(self, rules: _Rules) -> str:
        # The ids come first, since a dict keeps its order and the first branch that matches wins.
        lists: dict[tuple[str | None, bool], list[str]] = {}
        for name, verdict in rules.ids.items():
            lists.setdefault((None, verdict), []).append(name)
        for parent, verdict in rules.parents.items():
            kind, _, name = parent.partition(":")
            if kind not in self._parents:
                raise ValueError(f"`parents` has no column for the type {kind!r}.")
            lists.setdefault((kind, verdict), []).append(name)
        # A NULL parent matches no branch of a CASE, where NOT IN would hide its row.
        branches = [
            self._branch(self._id if kind is None else self._parents[kind], names, verdict)
            for (kind, verdict), names in lists.items()
        ]
        default = str(rules.default).upper()
        return f"(CASE {' '.join(branches)} ELSE {default} END)" if branches else default

    def _branch(self, column: str, names: list[str], verdict: bool) -> str:
        bound = self.bind(json.dumps(names, ensure_ascii=False))
        if self._dialect == "sqlite":
            rows = f"SELECT value FROM json_each({bound})"
        else:
            rows = f"SELECT json_array_elements_text(CAST({bound} AS json))"
        return f"WHEN {self.text(column)} IN ({rows}) THEN {str(verdict).upper()}"

    def text(self, column: str) -> str:
        # Orgward compares ids exactly, whatever the column's type and collation.
        collation = "BINARY" if self._dialect == "sqlite" else '"C"'
        return f"CAST({column} AS text) COLLATE {collation}"

    def bind(self, value: str) -> str:
        number = self._first + len(self.params)
        self.params.append(value)
        marks = {
            "sqlite": "?",
            "postgres": f"CAST(${number} AS text)",
            "psycopg": "CAST(%s AS text)",
        }
        return marks[self._dialect]
