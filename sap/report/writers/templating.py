"""Jinja2 templates: the built-in ones, or a user's own from a folder, in a sandbox."""

import base64
import traceback
from collections.abc import Callable, Mapping
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment, SecurityError
from markupsafe import Markup

from sap.report.writers.errors import TemplateError

_BUILT_IN = "builtin/"
_IMAGE_TYPES = {".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".gif": "gif", ".svg": "svg+xml"}


class Templates(jinja2.BaseLoader):
    """NAME is the user's file if there is one, else ours; builtin/NAME is always ours."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = None if folder is None else Path(folder)
        self.used: list[str] = []  # the user's files, as they are read
        files = (resources.files("sap.templates") / "report").iterdir()
        self.built_in = {file.name: file for file in files if file.is_file()}
        if self.folder is None:
            return
        if not self.folder.is_dir():
            raise TemplateError(self.folder, None, "there is no such folder", "Name the folder of templates.")
        if not any((self.folder / name).exists() for name in [*self.built_in, "fonts"]):
            remedy = f"Name your files after those they replace: {', '.join(sorted(self.built_in))}."
            raise TemplateError(self.folder, None, "this folder overrides no template", remedy)

    def own_file(self, name: str) -> Path | None:
        """The user's file of that name, provided that it lies within their folder."""
        if self.folder is None:
            return None
        path = self.folder / name
        return path if path.is_file() and path.resolve().is_relative_to(self.folder.resolve()) else None

    def fonts(self) -> list[Path]:
        files = sorted((self.folder / "fonts").glob("*")) if self.folder else []
        return [file for file in files if file.suffix.lower() in {".ttf", ".otf", ".ttc", ".otc"}]

    def get_source(self, environment: jinja2.Environment, template: str) -> tuple[str, str | None, None]:
        if not template.startswith(_BUILT_IN) and (path := self.own_file(template)):
            self.used.append(str(path))
            try:
                return path.read_text(encoding="utf-8-sig"), str(path), None
            except UnicodeDecodeError as error:
                line = error.object.count(b"\n", 0, error.start) + 1
                raise TemplateError(path, line, "this is not UTF-8 text", "Save it as UTF-8.") from error
        if file := self.built_in.get(template.removeprefix(_BUILT_IN)):
            return file.read_text(encoding="utf-8"), None, None
        raise jinja2.TemplateNotFound(template)

    def image(self, name: str) -> tuple[str, bytes]:
        """The media type and contents of an image in the user's folder."""
        path = self.own_file(name)
        if path is None or path.suffix.lower() not in _IMAGE_TYPES:
            raise ValueError(f"the templates folder has no PNG, JPEG, GIF or SVG image {name!r}")
        return f"image/{_IMAGE_TYPES[path.suffix.lower()]}", path.read_bytes()

    def render(
        self,
        name: str,
        values: Mapping[str, Any],
        filters: Mapping[str, Callable[..., Any]],
        finalize: Callable[[Any], str] | None = None,
    ) -> str:
        """Values are escaped by `finalize`, or as HTML without it."""
        environment = ImmutableSandboxedEnvironment(
            loader=self,
            autoescape=finalize is None,
            finalize=finalize,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        environment.filters.update(filters)
        environment.globals.update(values)
        self.used.clear()
        try:
            return environment.get_template(name).render()
        except TemplateError:
            raise
        except Exception as error:
            if not self.used:
                raise  # our own bug
            raise self._located(error) from error

    def _located(self, error: Exception) -> TemplateError:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in self.used]
        file, line = (frames[-1].filename, frames[-1].lineno) if frames else (self.used[-1], None)
        problem, remedy = str(error), "Correct the template there."
        if isinstance(error, jinja2.TemplateSyntaxError):
            file, line, problem = error.filename or file, error.lineno, error.message or problem
            remedy = "Correct the Jinja2 syntax there."
        elif isinstance(error, jinja2.TemplateNotFound):
            problem = f"there is no template {error.name!r}"
            remedy = f"Put it in {self.folder}, or name one of ours, such as builtin/report.html."
        elif isinstance(error, jinja2.UndefinedError):
            remedy = "Use the names listed in docs/formats.md, such as report.title."
        elif isinstance(error, SecurityError):
            remedy = "A template may only read the report: remove this."
        elif isinstance(error, RecursionError):
            problem = "the template extends or includes itself"
            remedy = 'To build on ours, put builtin/ before its name: {% extends "builtin/report.html" %}.'
        return TemplateError(file, line, problem.rstrip("."), remedy)


def data_address(media_type: str, contents: bytes) -> Markup:
    return Markup(f"data:{media_type};base64,{base64.b64encode(contents).decode()}")
