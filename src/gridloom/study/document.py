"""Reads a study file by the rules of YAML 1.2, and keeps the line of every key.

Keys are always text, `no` is text, `1e-4` is a number, and a repeated key is an error.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from gridloom.errors import InputError
from gridloom.study import limits

# `inputs: 2030` is a folder, and `extends: 1.10` is not 1.1.
TEXT_KEYS = ("model", "inputs", "extends", "results_dir", "title", "description", "currency")
WORDS = {"true": True, "false": False, ".inf": float("inf"), "+.inf": float("inf"), "-.inf": -float("inf")}
# `007` stays text, since it may be a name; where a number is wanted, it is read as one later.
INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,30})")
DECIMAL = re.compile(r"[-+]?(\.[0-9]+|(0|[1-9][0-9]*)(\.[0-9]*)?)([eE][-+]?[0-9]+)?")


class Block(dict[str, Any]):
    """A mapping that knows where each of its keys was written."""

    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, str] = {}

    def put(self, key: str, value: Any, place: str) -> None:
        self[key], self.places[key] = value, place

    def place(self, keys: Sequence[str | int]) -> str:
        """The file and line of the innermost of these nested keys that exists."""
        node: Any = self
        found = ""
        for key in map(str, keys):
            if not isinstance(node, Block) or key not in node:
                break
            found, node = node.places[key], node[key]
        return found

    def overlaid(self, other: "Block") -> "Block":
        merged = Block()
        for block in (self, other):
            for key, value in block.items():
                both = isinstance(value, Block) and isinstance(merged.get(key), Block)
                merged.put(key, merged[key].overlaid(value) if both else value, block.places[key])
        return merged


def read_document(path: Path, problems: list[str]) -> Block:
    """Faults that leave the rest readable go to `problems`; the others are raised."""
    text = _text_of(path)
    reader = _EventReader(
        str(path), yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)), problems
    )
    try:
        documents = reader.documents()
    except yaml.YAMLError as error:
        raise InputError([*problems, _syntax_problem(path, text, error)]) from None
    if len(documents) != 1 or not isinstance(documents[0], Block):
        raise InputError(f"{path}: a study file holds one mapping, with the key `scenarios`.")
    return documents[0]


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: the study file cannot be read ({error.strerror}).") from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"{path}: the study file is larger than the limit of {limits.FILE_BYTES:,} bytes.")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8 text. Save the file as UTF-8.") from None


def _syntax_problem(path: Path, text: str, error: yaml.YAMLError) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{path}: this is not YAML: {str(error).splitlines()[0]}."
    line = error.problem_mark.line
    message = f"{path}, line {line + 1}: this is not valid YAML: {error.problem}"
    if error.context_mark and error.context_mark.line != line:
        message += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    tabbed = "\t" in "".join(text.split("\n")[line : line + 1])
    return f"{message}.{' Indent with spaces, not tabs.' if tabbed else ''}"


class _EventReader:
    """Builds from the parser's events, so that the limits apply before anything is expanded."""

    def __init__(self, file: str, events: Iterator[Any], problems: list[str]) -> None:
        self.file, self.events, self.problems = file, events, problems
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.size = 0

    def documents(self) -> list[Any]:
        return [self._node(event, 0) for event in self.events if isinstance(event, yaml.NodeEvent)]

    def _place(self, event: Any) -> str:
        return f"{self.file}, line {event.start_mark.line + 1}"

    def _refusal(self, event: Any, message: str) -> InputError:
        return InputError([*self.problems, f"{self._place(event)}: {message}"])

    def _grow(self, event: Any, size: int) -> None:
        self.size += size
        if self.size > limits.EXPANDED_CHARACTERS:
            limit = f"{limits.EXPANDED_CHARACTERS:,}"
            raise self._refusal(event, f"aliases expand the study past the limit of {limit} characters.")

    def _node(self, event: Any, depth: int, as_text: bool = False) -> Any:
        if depth > limits.NESTING:
            raise self._refusal(event, f"the nesting is deeper than the limit of {limits.NESTING} levels.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._refusal(
                    event, f"*{event.anchor} has no complete anchor &{event.anchor} above it."
                )
            value, size = self.anchors[str(event.anchor)]
            self._grow(event, size)
            return value
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            raise self._refusal(
                event, "a study file has no use for a YAML tag. Remove it, or quote the text."
            )
        before = self.size
        self._grow(event, 1 + len(getattr(event, "value", "")))
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style or event.tag else _scalar(event.value, as_text)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._node(item, depth + 1) for item in self._children()]
        else:
            value = self._block(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.size - before
        return value

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _block(self, depth: int) -> Block:
        block = Block()
        written: dict[str, int] = {}
        for event in self._children():
            if not isinstance(event, yaml.ScalarEvent):
                raise self._refusal(event, "a key must be plain text.")
            self._node(event, depth)
            key, place = event.value, self._place(event)
            value = self._node(next(self.events), depth, key in TEXT_KEYS)
            if key in written:
                self.problems.append(f"{place}: `{key}` is repeated; it is also on line {written[key]}.")
            elif key == "<<" and not event.style:
                self._merge(block, value, event)
            else:
                block.put(key, value, place)
            written.setdefault(key, event.start_mark.line + 1)
        return block

    def _merge(self, block: Block, value: Any, event: Any) -> None:
        for source in value if isinstance(value, list) else [value]:
            if not isinstance(source, Block):
                raise self._refusal(event, "`<<` merges a mapping, or a list of mappings.")
            for key in source:
                if key not in block:
                    block.put(key, source[key], source.places[key])


def _scalar(text: str, as_text: bool) -> Any:
    if text in ("", "~", "null", "Null", "NULL"):
        return None
    if as_text:
        return text
    if INTEGER.fullmatch(text):
        return int(text)
    return float(text) if DECIMAL.fullmatch(text) else WORDS.get(text.lower(), text)
