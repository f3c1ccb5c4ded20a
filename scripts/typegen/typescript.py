"""Renders every schema, and the request and response types of each route under /v1."""

import json

from .schemas import Schemas

SCALARS = {
    "string": "string",
    "integer": "number",
    "number": "number",
    "boolean": "boolean",
    "null": "null",
}


def spell(shape):
    match shape.kind:
        case "named":
            return shape.of
        case "enum":
            return " | ".join(map(json.dumps, shape.of))
        case "array":
            return f"Array<{spell(shape.of)}>"
        case "map":
            return f"Record<string, {spell(shape.of)}>"
        case "union":
            return " | ".join(map(spell, shape.of))
    return SCALARS.get(shape.kind, "unknown")


def member(field):
    name = field.name if field.name.isidentifier() else json.dumps(field.name)
    return f"{name}{'' if field.required else '?'}: {spell(field.shape)}"


def json_of(message):
    return message.get("content", {}).get("application/json", {}).get("schema")


def route(schemas, operation):
    """Returns None for a route whose response is not JSON."""
    success = next((r for code, r in operation["responses"].items() if code[0] == "2"), None)
    if success is None or (success.get("content") and json_of(success) is None):
        return None
    if (answer := json_of(success)) is None:
        gives = "undefined"
    elif item := schemas.page_item(answer):
        gives = f"Page<{spell(item)}>"
    else:
        gives = spell(schemas.shape(answer))
    request = operation.get("requestBody", {})
    takes = "never" if json_of(request) is None else spell(schemas.shape(json_of(request)))
    return f"[{{ body{'' if request.get('required') else '?'}: {takes} }}, {gives}]"


def render(document):
    schemas = Schemas(document)
    yield 'import type { Page } from "./routes.js";\n'
    for name, values in schemas.enums.items():
        yield f"export type {name} = {' | '.join(map(json.dumps, values))};"
    for name, schema in schemas.records.items():
        yield f"export interface {name} {{ {'; '.join(map(member, schemas.fields(schema)))} }}"
    yield "\nexport interface Routes {"
    for path, operations in sorted(document["paths"].items()):
        for method, operation in sorted(operations.items()):
            if path.startswith("/v1/") and (types := route(schemas, operation)):
                yield f'  "{method.upper()} {path}": {types};'
    yield "}"
