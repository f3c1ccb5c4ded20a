"""Reduces the OpenAPI document's schemas to the few shapes that every language renders."""

from typing import NamedTuple


class Shape(NamedTuple):
    """`kind` is a JSON scalar's type, or named, enum, array, map, union or any."""

    kind: str
    of: object = None


class Field(NamedTuple):
    name: str
    shape: Shape
    required: bool


def referent(schema):
    return schema["$ref"].rpartition("/")[2]


class Schemas:
    def __init__(self, document):
        self.raw = document["components"]["schemas"]
        # Each client has one generic page in place of the List_ schemas.
        named = {name: s for name, s in sorted(self.raw.items()) if not name.startswith("List_")}
        self.enums = {name: s["enum"] for name, s in named.items() if "enum" in s}
        self.records = {name: s for name, s in named.items() if "properties" in s or "allOf" in s}

    def fields(self, schema):
        if "$ref" in schema:
            return self.fields(self.raw[referent(schema)])
        found = [field for part in schema.get("allOf", []) for field in self.fields(part)]
        for name, member in schema.get("properties", {}).items():
            found.append(Field(name, self.shape(member), name in schema.get("required", [])))
        return list({field.name: field for field in found}.values())

    def shape(self, schema):
        if not isinstance(schema, dict):
            return Shape("any")
        if "$ref" in schema:
            name = referent(schema)
            if name in self.enums or name in self.records:
                return Shape("named", name)
            return self.shape(self.raw[name])
        if "enum" in schema:
            return Shape("enum", tuple(schema["enum"]))
        kind = schema.get("type", "any")
        options = schema.get("oneOf") or schema.get("anyOf")
        if isinstance(kind, list):
            options = [{**schema, "type": each} for each in kind]
        if options:
            shapes = tuple(dict.fromkeys(map(self.shape, options)))
            return Shape("any") if Shape("any") in shapes else Shape("union", shapes)
        if kind == "array":
            return Shape("array", self.shape(schema.get("items")))
        if kind == "object":
            return Shape("map", self.shape(schema.get("additionalProperties")))
        return Shape(kind)

    def page_item(self, schema):
        """Returns the shape of a list's items, or None if the schema is not a list."""
        if "$ref" not in schema or not referent(schema).startswith("List_"):
            return None
        item = referent(schema).removeprefix("List_")
        return Shape("named", item) if item in self.records else Shape("map", Shape("any"))
