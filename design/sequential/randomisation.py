"""Stratified randomisation lists in permuted blocks of mixed size."""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, product
from numbers import Integral
from typing import TYPE_CHECKING

from design import checks
from design.errors import DesignError

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("sequence", "block", "block_size", "arm")
_MOST_ROWS = 2_000_000


def randomisation_list(
    *,
    arms: Sequence[str],
    block_sizes: Sequence[int],
    patients_per_stratum: int,
    seed: int,
    ratio: Sequence[int] | None = None,
    strata: Mapping[str, Sequence[str | int]] | None = None,
) -> "pd.DataFrame":
    """One row an allocation: a column for each factor, then sequence, block, block_size and arm.

    Each stratum draws from its own stream, which depends on the seed and the stratum's levels alone. So a
    longer list, or one with a further site, keeps every allocation already made.

    Args:
        arms: The names of the arms.
        block_sizes: Each block takes one of these with equal probability. Multiples of the ratio's sum.
        patients_per_stratum: The least length of each stratum's list, which ends with a whole block.
        seed: Whoever knows it can make the list again, so choose a long one and keep it secret.
        ratio: Whole numbers, one for each arm; equal by default.
        strata: Each factor's levels. Every combination of levels is a stratum.
    """
    import pandas as pd

    smallest_block = _smallest_block(arms, ratio)
    sizes = _checked_block_sizes(block_sizes, len(smallest_block))
    length = checks.whole("patients_per_stratum", patients_per_stratum, at_least=1)
    seed = checks.whole("seed", seed, at_least=0, at_most=1e30)  # YAML reads a longer one as a float
    factors = _checked_factors(strata)
    if math.prod(map(len, factors.values())) * (length + sizes[-1]) > _MOST_ROWS:
        raise DesignError("patients_per_stratum", f"gives more than {_MOST_ROWS:,} rows over all strata")
    rows = []
    for levels in product(*factors.values()):
        stream = _stream(seed, dict(zip(factors, levels, strict=True)))
        rows += [(*levels, *row) for row in _allocations(stream, smallest_block, sizes, length)]
    return pd.DataFrame(rows, columns=[*factors, *COLUMNS])


def _stream(seed: int, stratum: Mapping[str, str]) -> Iterator[int]:
    """256-bit random numbers, by SHA-256 of a counter.

    A library's generator may change between versions, and a list must be reproducible for decades.
    """
    key = json.dumps([seed, sorted(stratum.items())], separators=(",", ":"))
    for counter in count():
        yield int.from_bytes(hashlib.sha256(f"{key}{counter}".encode("ascii")).digest(), "big")


def _allocations(
    stream: Iterator[int], smallest_block: list[str], sizes: list[int], length: int
) -> Iterator[tuple[int, int, int, str]]:
    made = number = 0
    while made < length:
        number += 1
        size = sizes[next(stream) % len(sizes)]
        block = smallest_block * (size // len(smallest_block))
        for last in range(size - 1, 0, -1):  # Fisher-Yates
            other = next(stream) % (last + 1)
            block[last], block[other] = block[other], block[last]
        for sequence, arm in enumerate(block, start=made + 1):
            yield sequence, number, size, arm
        made += size


def _smallest_block(arms: object, ratio: object) -> list[str]:
    names = _labels("arms", arms)
    if len(names) < 2:
        raise DesignError("arms", "must name at least two arms")
    shares = [1] * len(names) if ratio is None else _whole_numbers("ratio", ratio)
    if len(shares) != len(names):
        raise DesignError("ratio", f"must give a number for each of the {len(names)} arms, not {len(shares)}")
    common = math.gcd(*shares)
    return [name for name, share in zip(names, shares, strict=True) for _ in range(share // common)]


def _checked_block_sizes(block_sizes: object, smallest: int) -> list[int]:
    sizes = sorted(_whole_numbers("block_sizes", block_sizes))
    if len(set(sizes)) < len(sizes):
        raise DesignError("block_sizes", "must list each size once")
    for size in sizes:
        if size % smallest:
            raise DesignError(
                "block_sizes", f"must be multiples of {smallest} to hold the arms in their ratio, not {size}"
            )
    return sizes


def _checked_factors(strata: object) -> dict[str, list[str]]:
    if strata is None:
        return {}
    if not isinstance(strata, Mapping):
        raise DesignError("strata", f"must give each factor's levels, as in site: [A, B], not {strata!r}")
    factors = {}
    for name, levels in strata.items():
        if not isinstance(name, str) or not name.strip() or name in COLUMNS:
            raise DesignError(
                "strata", f"must name factors by text other than {', '.join(COLUMNS)}: {name!r}"
            )
        factors[name] = _labels("strata", levels, f"({name}) ")
    return factors


def _whole_numbers(name: str, values: object) -> list[int]:
    return [
        checks.whole(name, int(value) if value.is_integer() else value, at_least=1, at_most=10_000)
        for value in checks.numbers(name, values)
    ]


def _labels(argument: str, values: object, which: str = "") -> list[str]:
    # A set is refused because its order, and so the list, would change from run to run.
    if isinstance(values, str | Mapping | set | frozenset) or not isinstance(values, Iterable):
        raise DesignError(argument, f"{which}must be a list of names, not {values!r}")
    labels: list[str] = []
    for value in values:
        if isinstance(value, bool) or not isinstance(value, str | Integral) or not str(value).strip():
            raise DesignError(argument, f"{which}must list names, not {value!r}: write the name in quotes")
        if str(value) in labels:
            raise DesignError(argument, f"{which}lists {value!r} twice")
        labels.append(str(value))
    if not labels:
        raise DesignError(argument, f"{which}must list at least one name")
    return labels
