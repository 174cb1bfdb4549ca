"""Every SAFER reference case at its full number of trials: python -m benchmarks.safer_reference

Exits with 1 if any value is outside its tolerance.
"""

import sys
from collections import defaultdict

from sap.qualification.check import Comparison
from sap.qualification.safer import every_check


def main() -> int:
    groups: dict[tuple[str, str], list[Comparison]] = defaultdict(list)
    misses, cases = [], 0
    for check in every_check():
        cases += 1
        for comparison in check.run():
            groups[check.source, comparison.quantity.split(",")[0]].append(comparison)
            if not comparison.agrees:
                misses.append(f"- {check}: {comparison}")
    print("| Source | Quantity | Values | Agree | Largest difference ÷ tolerance |\n|---|---|--:|--:|--:|")
    for (source, quantity), group in groups.items():
        agree = sum(comparison.agrees for comparison in group)
        print(f"| {source} | {quantity} | {len(group)} | {agree} | {max(map(_used, group)):.2f} |")
    print(f"\n{cases} cases; {len(misses)} values outside their tolerance.", *misses, sep="\n")
    return int(bool(misses))


def _used(comparison: Comparison) -> float:
    difference = abs(float(comparison.obtained or 0) - float(comparison.expected or 0))
    return difference / comparison.tolerance if comparison.tolerance else difference


if __name__ == "__main__":
    sys.exit(main())
