"""Write the study file's JSON Schema from its definition in gridloom.study: `python docs/make_schema.py`.

What an editor shows for a key is that key's row in config/README.md.
"""

import json
import re
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from gridloom.models import MODELS
from gridloom.study.document import TEXT_KEYS
from gridloom.study.entries import Top, WrittenScenario

CONFIG = Path(__file__).resolve().parents[1] / "config"
FILE = CONFIG / "study.schema.json"
SECTIONS = {"Top": "Top level", "WrittenScenario": "A scenario", "Horizon": "`horizon`", "Solver": "`solver`"}
# Keys that the page explains in prose.
MEANINGS = {
    "Ranges": {
        "slack": "The share by which a design may cost more than the least.",
        "of": "The technologies to range. By default, all that have a choice.",
    },
    "Sweep": {
        "set": "Paths, each with a list of values.",
        "scale": "Paths, each with a list of factors.",
        "years": "A case for each of these years.",
    },
}

YEAR = [
    {"type": "integer", "minimum": 1000, "maximum": 9999},
    {"type": "string", "pattern": "^ *[0-9]{4}( *[-–] *[0-9]{4})? *$"},
]
# What pydantic cannot see, by the name of the function that checks it.
CHECKED = {
    "_cell": {"type": ["number", "string", "boolean", "null"]},
    "_option": {"type": ["number", "string", "boolean"]},
    "_model": {"enum": list(MODELS)},
    "_extra": {"type": "string", "pattern": "^.+:[^:]+$"},
    "_years": {"anyOf": [*YEAR, {"type": "array", "items": {"anyOf": YEAR}, "minItems": 1}]},
}
LIMITS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
# Editors' patterns know only ASCII letters, so all other characters pass.
LETTER = "0-9A-Za-z\\u0080-\\uffff"
NAME = f"^[{LETTER}]([{LETTER}_.+-]*[{LETTER}_+-])?$"


class _Generator(GenerateJsonSchema):
    def generate_inner(self, schema: Any) -> Any:
        function = schema.get("function", {}).get("function")
        if known := CHECKED.get(getattr(function, "__name__", "")):
            return dict(known)
        return {LIMITS.get(key, key): value for key, value in super().generate_inner(schema).items()}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema() -> dict[str, Any]:
    models = [(Top, "validation"), (WrittenScenario, "validation")]
    _, made = models_json_schema(models, ref_template="#/definitions/{model}", schema_generator=_Generator)
    definitions = made["$defs"]
    for name, definition in definitions.items():
        del definition["title"]
        meanings = MEANINGS.get(name) or _meanings(SECTIONS[name])
        for key, rule in definition["properties"].items():
            rule["description"] = meanings[key]
            if rule.get("default", 0) is None:
                del rule["default"]
            for choice in rule.get("anyOf", [rule]):
                if key in TEXT_KEYS and choice.get("type") == "string":
                    choice["type"] = ["string", "number"]  # `extends: 2030` is a name
    definitions["WrittenScenario"] |= {
        "if": {"required": ["extends"]},
        "else": {"required": ["model", "inputs"]},
    }
    top = definitions.pop("Top")
    top["properties"]["scenarios"] |= {
        "propertyNames": {"pattern": NAME},
        "additionalProperties": {"$ref": "#/definitions/WrittenScenario"},
    }
    # Draft 7 is the newest that all editors read.
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A Gridloom study"}
    return head | top | {"definitions": definitions}


def _meanings(heading: str) -> dict[str, str]:
    page = (CONFIG / "README.md").read_text("utf-8")
    section = page.partition(f"# {heading}\n")[2].partition("\n#")[0]
    rows = re.findall(r"^\| (`[^|]*`) \|[^|]*\| (.*) \|$", section, re.MULTILINE)
    return {key: meaning for keys, meaning in rows for key in re.findall(r"\w+", keys)}


def text() -> str:
    return json.dumps(schema(), indent=2, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    FILE.write_text(text(), encoding="utf-8", newline="\n")
