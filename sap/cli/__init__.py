"""The `sap` command. Commands import their work late, so that --help loads no heavy library."""

import gc
import io
import signal
import sys
import threading

import click

from sap.cli import check, compare, design, init, interim, lock, run, schema, selftest, shells, verify


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="sap-runner")
def main() -> None:
    """Execute the statistical analysis plan of a clinical trial.

    \b
    To begin:
      sap init colon study
      sap run study/plan.yaml --out out

    Exit codes: 0 done, 1 the plan or data are at fault, 2 misuse.
    """
    gc.set_threshold(50_000)  # at the default, a run spends a twentieth of its time searching for garbage
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page lacks some letters
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a kill still tidies up


for module in (check, compare, design, init, interim, lock, run, schema, selftest, shells, verify):
    main.add_command(getattr(module, module.__name__.removeprefix("sap.cli.")))
