"""The `qasmap` command. Each command imports the compiler itself, so that `--help` is quick."""

import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from qasmap.base.installation import SLOW, is_compiled
from qasmap.cli import (
    check,
    compare,
    devices,
    draw,
    export,
    optimize,
    qubo,
    simulate,
    stats,
    unmap,
    verify,
)
from qasmap.cli import format as formatting
from qasmap.cli import map as mapping
from qasmap.cli.common import EXPECTED_ERRORS, INTERRUPTED, failure_of, say, show, silence

app = typer.Typer(
    help="See what an OpenQASM circuit costs on a quantum chip, and rewrite it to fit.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    # Boxes and columns leave no room for the words in 80 characters.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("map")(mapping.run)
app.command("unmap")(unmap.run)
app.command("optimize")(optimize.run)
app.command("check")(check.run)
app.command("verify")(verify.run)
app.command("simulate")(simulate.run)
app.command("stats")(stats.run)
app.command("draw")(draw.run)
app.command("export")(export.run)
app.command("format")(formatting.run)
app.command("compare")(compare.run)
app.command("qubo")(qubo.run)
app.add_typer(devices.app, name="devices")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        show(f"qasmap {version('qasmap')}\n")
        _note_if_slow()
        raise typer.Exit


def _note_if_slow() -> None:
    if not is_compiled():
        say(f"note: {SLOW}")


@app.callback()
def _global_options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    if context.invoked_subcommand not in ("check", "devices", "export", "format"):
        _note_if_slow()


def main() -> None:
    _replace_closed_streams()
    try:
        app(prog_name="qasmap")
    except EXPECTED_ERRORS as error:
        failure = failure_of(error)
        say(failure.message)
        if isinstance(error, OSError):
            silence(sys.stdout)
        sys.exit(failure.code)
    except KeyboardInterrupt:
        _die_of_interrupt()
    except SystemExit as ending:
        if ending.code == INTERRUPTED:
            _die_of_interrupt()
        raise


def _replace_closed_streams() -> None:
    """As after `>&-`. The next file to be opened would otherwise take the stream's number."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115


def _die_of_interrupt() -> None:
    """Only then does a shell stop the loop or the script that the command is part of."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform != "win32":
        signal.raise_signal(signal.SIGINT)
    sys.exit(INTERRUPTED)
