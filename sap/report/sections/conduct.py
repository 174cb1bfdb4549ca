from collections.abc import Iterator

from sap.report.context import Context, Part


def parts(context: Context) -> Iterator[Part]:
    yield from ()
