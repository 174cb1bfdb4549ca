"""Plan and design files: YAML as plain data, with the line of every value."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from data_schema.encoding import decode_text
from data_schema.problems import InputError, Problem

MAX_BYTES = 1_000_000
MAX_DEPTH = 30
MAX_VALUES = 50_000  # with aliases expanded

KeyPath: TypeAlias = tuple[str | int, ...]

_NULLS = {"", "~", "null"}
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,30})")
_DECIMAL = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")


class Unquoted(str):
    """A scalar as written. The key it stands under gives its type, so `010` and `1.10` can stay text."""


def typed(value: Any) -> Any:
    """Unquoted numbers and booleans as such, for keys that declare no type."""
    if isinstance(value, dict):
        return {str(key): typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [typed(item) for item in value]
    if not isinstance(value, Unquoted):
        return value
    if value.lower() in ("true", "false"):
        return value.lower() == "true"
    if _INTEGER.fullmatch(value):
        return int(value)
    return float(value) if _DECIMAL.fullmatch(value) else str(value)


def dotted(path: KeyPath) -> str:
    return ".".join(part for part in path if isinstance(part, str))


@dataclass(frozen=True)
class YamlFile:
    path: Path
    raw: bytes
    content: dict[str, Any]  # scalars are str, Unquoted or None
    lines: dict[KeyPath, int]

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.raw).hexdigest()

    def problem(self, path: KeyPath, problem: str, remedy: str = "") -> Problem:
        """A problem at the line of `path`, or of the nearest key above it that the file has."""
        while path and path not in self.lines:
            path = path[:-1]
        return Problem(problem, remedy, file=self.path.name, line=self.lines.get(path, 1))


def read_small_file(path: Path) -> bytes:
    """The bytes of a file that a person wrote."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        problem = Problem(f"cannot be read ({error.strerror})", "Check the path.", str(path))
        raise InputError([problem]) from None
    if len(raw) > MAX_BYTES:
        raise InputError(
            [Problem(f"is larger than {MAX_BYTES:,} bytes", "Check that it is the right file.", path.name)]
        )
    return raw


def read_yaml(path: Path, example: str = "sap init colon DIR") -> YamlFile:
    """Raises InputError unless the file is one YAML mapping within the limits. `example` writes one."""
    raw, builder = read_small_file(path), _Builder(path.name)
    content = builder.build(decode_text(raw, path.name), example)
    return YamlFile(path, raw, content, builder.lines)


class _Builder:
    """Builds from the parser's events, so that limits apply before anything large exists."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.lines: dict[KeyPath, int] = {}
        self.problems: list[Problem] = []
        self.anchors: dict[str, Any] = {}
        self.values = 0

    def stop(self, line: int | None, problem: str, remedy: str) -> NoReturn:
        raise InputError([*self.problems, Problem(problem, remedy, self.file, line)])

    def build(self, text: str, example: str) -> dict[str, Any]:
        documents = []
        try:
            stream = YAML(typ="safe", pure=True).parse(text)
            for event in stream:
                if isinstance(event, events.NodeEvent):
                    documents.append(self._node(event, stream, ()))
        except (YAMLError, AssertionError) as error:  # ruamel asserts on an unknown %YAML version
            self._syntax_error(error, text)
        found = [document for document in documents if document is not None]
        if len(found) != 1 or not isinstance(found[0], dict):
            self.stop(1, "is not one set of `key: value` lines", f"`{example}` writes an example.")
        if self.problems:
            raise InputError(self.problems)
        return found[0]

    def _syntax_error(self, error: Exception, text: str) -> NoReturn:
        remedy = (
            "Check the indentation and brackets, and put quotes round text that holds `: ` or `#` "
            "or starts with one of > | % @ * & ! `."
        )
        if not isinstance(error, MarkedYAMLError) or error.problem_mark is None:
            line = text.count("\n", 0, getattr(error, "position", 0)) + 1
            self.stop(line, f"is not valid YAML: {str(error).splitlines()[0]}", remedy)
        line = error.problem_mark.line + 1
        if "\\t" in str(error.problem):
            self.stop(line, "has a tab, which YAML does not allow here", "Use spaces.")
        start = error.context_mark.line + 1 if error.context_mark else line
        opened = f", in the entry that starts on line {start}" if 1 < start < line else ""
        self.stop(line, f"is not valid YAML: {error.problem}{opened}", remedy)

    def _count(self, line: int, depth: int) -> None:
        self.values += 1
        if self.values > MAX_VALUES:
            self.stop(line, f"holds over {MAX_VALUES:,} values once aliases are expanded", "Shorten it.")
        if depth > MAX_DEPTH:
            self.stop(line, f"is nested more than {MAX_DEPTH} deep", "Check the brackets.")

    def _node(self, event: Any, stream: Iterator[Any], path: KeyPath) -> Any:
        line = event.start_mark.line + 1
        self.lines.setdefault(path, line)
        self._count(line, len(path))
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                self.stop(
                    line, f"*{event.anchor} has no finished &{event.anchor} above it", "Define it first."
                )
            return self._copy(self.anchors[event.anchor], line, len(path))
        if event.tag is not None:
            self.stop(
                line, "has a YAML tag, and tags are not read", "Remove it, or quote text that starts with !"
            )
        value: Any
        if isinstance(event, events.ScalarEvent):
            value = event.value if event.style else None if event.value in _NULLS else Unquoted(event.value)
        elif isinstance(event, events.SequenceStartEvent):
            value = []
            while not isinstance(item := next(stream), events.SequenceEndEvent):
                value.append(self._node(item, stream, (*path, len(value))))
        else:
            value = self._mapping(stream, path)
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def _mapping(self, stream: Iterator[Any], path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(stream), events.MappingEndEvent):
            line = event.start_mark.line + 1
            if not isinstance(event, events.ScalarEvent):
                self.stop(
                    line, "has a key that is not a name", "Put quotes round text that starts with { or [."
                )
            key = event.value
            if key in own:
                first = self.lines[(*path, key)]
                problem = f"{dotted((*path, key))} is also set on line {first}"
                self.problems.append(Problem(problem, "Keep one of the two.", self.file, line))
            self.lines.setdefault((*path, key), line)
            value = self._node(next(stream), stream, (*path, key))
            if key != "<<":
                own[key] = value
                continue
            for part in value if isinstance(value, list) else [value]:
                if not isinstance(part, dict):
                    self.stop(line, "<< is not followed by a mapping", "Write `<<: *name`.")
                merged = part | merged
        return merged | own

    def _copy(self, value: Any, line: int, depth: int) -> Any:
        self._count(line, depth)
        if isinstance(value, dict):
            return {key: self._copy(item, line, depth + 1) for key, item in value.items()}
        if isinstance(value, list):
            return [self._copy(item, line, depth + 1) for item in value]
        return value
