"""The `qasmap` command. Each command imports the compiler itself, so that `--help` is quick."""

import os
import sys
from typing import Annotated

import typer

from qasmap.cli import check, compare, devices, export, optimize, qubo, simulate, stats, verify
from qasmap.cli import format as formatting
from qasmap.cli import map as mapping
from qasmap.cli.common import BAD_INPUT, FINDING, say
from qasmap.errors import InputError, VerificationError
from qasmap_devices import DeviceError

app = typer.Typer(
    help="See what an OpenQASM circuit costs on a quantum chip, and rewrite it to fit.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("map")(mapping.run)
app.command("optimize")(optimize.run)
app.command("check")(check.run)
app.command("verify")(verify.run)
app.command("simulate")(simulate.run)
app.command("stats")(stats.run)
app.command("export")(export.run)
app.command("format")(formatting.run)
app.command("compare")(compare.run)
app.command("qubo")(qubo.run)
app.add_typer(devices.app, name="devices")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"qasmap {version('qasmap')}")
        raise typer.Exit


@app.callback()
def _global_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None: ...


def main() -> None:
    try:
        app(prog_name="qasmap")
    except (InputError, DeviceError) as error:
        say(str(error))
        sys.exit(BAD_INPUT)
    except VerificationError as error:
        say(f"error: {error}")
        sys.exit(FINDING)
    except MemoryError:
        say("error: out of memory")
        sys.exit(BAD_INPUT)
    except OSError as error:
        say(f"{error.filename or 'standard output'}: error: {error.strerror}")
        # Python would try the same write again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(BAD_INPUT)
