"""Numbers to text. This is the only place that rounds, and it rounds half away from zero."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal

MINUS = "−"
_EXACT = Context(prec=400)


def fixed(value: float, decimals: int = 0) -> str:
    """`value` to so many decimals, with no sign on a zero."""
    if math.isinf(value):
        return "∞" if value > 0 else f"{MINUS}∞"
    # Cut to 12 digits first: 57/200 is held as 0.28499…, and must round as 0.285.
    rounded = Decimal(f"{value:.12g}").quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, _EXACT)
    return f"{MINUS if rounded < 0 else ''}{rounded.copy_abs():f}"


def p_value(value: float, decimals: int = 3) -> str:
    smallest = 10.0**-decimals
    if value < smallest:
        return f"<{fixed(smallest, decimals)}"
    text = fixed(value, decimals)
    return f">{fixed(1 - smallest, decimals)}" if value < 1 and text.startswith("1") else text


def apart_from(value: float, threshold: float, decimals: int) -> str:
    """With as many more decimals as it takes to show on which side of the threshold the value lies."""
    for shown in range(decimals, 12):
        printed = float(fixed(value, shown).replace(MINUS, "-").replace("∞", "inf"))
        if (printed < threshold, printed > threshold) == (value < threshold, value > threshold):
            break
    return fixed(value, shown)


def plain(value: float) -> str:
    """A number from a plan, as its author would write it."""
    return f"{MINUS if value < 0 else ''}{abs(value):.10g}"
