"""The `comtl` group, and the one place where failures become a line and an exit status."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click
from click.shell_completion import shell_complete

from comtl import __version__, debug
from comtl.cli import console, options
from comtl.cli.commands.metric import command_for
from comtl.errors import ComtlError, message_of, unknown
from comtl.metrics import registry

_OWN_MODULES = ("tline", "pcb-path", "cascade", "package", "extract", "presets")  # in commands/
_FIRST = ("check", "tline", "ild", "pcb-path")  # in --help
_COMPLETE = "_COMTL_COMPLETE"
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
_BY_SIGNAL = 128  # a shell reports death by signal n as 128 + n
_SIGPIPE = 13


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(dict.fromkeys([*_FIRST, *registry.commands(), *_OWN_MODULES]))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            if ctx.resilient_parsing:  # the shell is completing it
                return None
            raise unknown("command", cmd_name, self.list_commands(ctx))
        if declared := registry.commands().get(cmd_name):
            return command_for(declared)
        command: click.Command = import_module(
            f"comtl.cli.commands.{cmd_name.replace('-', '_')}"
        ).command
        return command


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="comtl")
def cli() -> None:
    """IEEE 802.3 lines, ILD, host paths, ERL and COM for SerDes labs.

    \b
    Examples:
      comtl check supplier.zip --spec 100gbase-cr1
      comtl ild cable.s4p
      comtl tline --model pcb --length 151mm --at 12.89GHz
      comtl pcb-path cable.s4p -o channel.s4p

    Exit status: 0 all well, 1 a limit failed, 2 bad usage or a bad input.
    """


def main(arguments: Sequence[str]) -> int:
    """Run one command line and give its exit status."""
    if instruction := os.environ.get(_COMPLETE):
        return shell_complete(cli, {}, "comtl", _COMPLETE, instruction)
    try:
        with cli.make_context("comtl", list(arguments)) as context:
            context.meta[options.WORDS] = arguments
            return int(cli.invoke(context) or 0)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "comtl"
        console.error(f"{' '.join(error.format_message().split())} (see {command} --help)")
    except ComtlError as error:
        console.error(message_of(error), debug.traceback_text(error))
    except MemoryError as error:
        message = "out of memory. Ask for fewer points, or use fewer jobs"
        console.error(message, debug.traceback_text(error))
    except OSError:
        raise  # a closed pipe or a full disk, which `run` answers
    except Exception as error:  # Python's own status would be 1, which here means a failed limit
        console.error(debug.unexpected(error), debug.traceback_text(error))
    return console.BAD_INPUT


def _terminate(number: int, _frame: object) -> NoReturn:
    sys.exit(_BY_SIGNAL + number)  # unwinds, so that workers stop and temporary files go


def _leave(statuses: list[int]) -> None:
    """Flush the output and exit at once with the recorded status, if there is one.

    This runs after all other clean-up. Skipping Python's module teardown saves 5% of a short run.
    """
    if statuses:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(statuses[0])


def run() -> NoReturn:
    """Run the `comtl` program: set up the process's streams and signals, call `main`, and exit."""
    for name in _BLAS_THREADS:
        os.environ.setdefault(name, "1")  # the matrices are tiny, and idle threads cost time
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = None if stream.isatty() else "utf-8"  # Windows would take its code page
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    signal.signal(signal.SIGTERM, _terminate)
    statuses: list[int] = []
    atexit.register(_leave, statuses)  # the first to be registered runs last
    gc.set_threshold(50_000)  # imports make many objects and hardly any garbage
    try:
        status = main(sys.argv[1:])
    except KeyboardInterrupt:
        console.note("interrupted")
        sys.stderr.flush()
        os._exit(_BY_SIGNAL + signal.SIGINT)  # a stopped pool's thread may wait for half a result
    except OSError as error:
        status = _BY_SIGNAL + _SIGPIPE
        if not isinstance(error, BrokenPipeError):
            console.error(f"{error.filename or 'the output'}: {error.strerror or error}")
            status = console.BAD_INPUT
        for descriptor in (1, 2):  # or the interpreter's last flush would fail again
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    statuses.append(status)
    sys.exit(status)
