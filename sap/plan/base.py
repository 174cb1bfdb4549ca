"""What every part of the plan's grammar is built from."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from sap.plan.yaml_file import KeyPath, Unquoted, typed

if TYPE_CHECKING:
    from sap.plan.checker import Checker

Item = TypeVar("Item")


class Section(BaseModel):
    """A mapping in the plan. A field's docstring is its description in editors and in the reference."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    def check(self, checker: "Checker") -> None:
        """Reports what types cannot show: unknown names, keys that conflict. Called on every section."""


def sections(value: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Section]]:
    """Every section in or under `value`, with its path in the file."""
    if isinstance(value, Section):
        yield path, value
        for name, field in type(value).model_fields.items():
            yield from sections(getattr(value, name), (*path, field.alias or name))
    elif isinstance(value, dict | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from sections(item, (*path, key))


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [] if value is None else [value]


def _no_repeats(items: tuple[Any, ...]) -> tuple[Any, ...]:
    seen = set()
    for item in items:
        if item in seen:
            raise ValueError(f"lists {item!r} twice")
        seen.add(item)
    return items


class _OneOrMany:
    """Tells editors that a single value may stand for a list of one."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        listed = handler(schema)
        return {"anyOf": [listed, listed["items"]]}


def _quoted_or_not(value: Any) -> Any:
    return typed(Unquoted(value)) if isinstance(value, str) else value


def _iso_date(value: Any) -> Any:
    # pydantic alone would read 20240131 as seconds since 1970.
    try:
        return date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        raise ValueError(f"must be a date written YYYY-MM-DD, not {str(value)!r}") from None


Many = Annotated[tuple[Item, ...], BeforeValidator(_as_list), AfterValidator(_no_repeats), _OneOrMany()]
Name = Annotated[str, Field(min_length=1)]
Level = Annotated[Name, WithJsonSchema({"type": ["string", "number", "boolean"]})]  # kept as written
Formula = Annotated[Name, WithJsonSchema({"type": ["string", "number", "boolean"]})]
Positive = Annotated[float, Field(gt=0)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Day = Annotated[date, BeforeValidator(_iso_date)]
Untyped = Annotated[Any, BeforeValidator(typed)]  # numbers and booleans as YAML reads them
NumberWritten = BeforeValidator(_quoted_or_not)  # for a Literal of numbers
