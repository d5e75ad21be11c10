"""The `comtl` group, and the one place where failures become a line and an exit status."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

import click
from click.shell_completion import shell_complete

from comtl import __version__, debug
from comtl.cli import console, options, streams
from comtl.cli.commands.metric import command_for
from comtl.errors import ComtlError, message_of, unknown
from comtl.files.output import discard_unfinished
from comtl.files.stdout import PipeClosed, is_closed_pipe
from comtl.metrics import registry

_OWN_MODULES = ("tline", "pcb-path", "cascade", "package", "extract", "presets")  # in commands/
_FIRST = ("check", "tline", "ild", "pcb-path")  # in --help
_COMPLETE = "_COMTL_COMPLETE"
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
_BY_SIGNAL = 128  # a shell reports death by signal n as 128 + n
_SIGPIPE = 13
_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")

_signals_received: list[int] = []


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
        if _signals_received:  # an import that is interrupted may raise an error of its own
            raise _ending(_signals_received[0]) from None
        console.error(debug.unexpected(error), debug.traceback_text(error))
    return console.BAD_INPUT


def _ending(number: int) -> BaseException:
    return KeyboardInterrupt() if number == signal.SIGINT else SystemExit(_BY_SIGNAL + number)


def _on_signal(number: int, _frame: object) -> NoReturn:
    _signals_received.append(number)
    raise _ending(number)  # unwinds, so that workers stop and temporary files go


def _on_unraisable(event: "sys.UnraisableHookArgs") -> None:
    """Repeat a signal that came during a finaliser, where Python would print it and carry on."""
    if _signals_received and isinstance(event.exc_value, KeyboardInterrupt | SystemExit):
        from threading import Timer

        Timer(0.05, signal.raise_signal, _signals_received[-1:]).start()
    else:
        sys.__unraisablehook__(event)


def _handle_signals(handler: "Callable[[int, object], None] | signal.Handlers") -> None:
    for name in _ENDING_SIGNALS:
        number = getattr(signal, name, None)  # Windows has no SIGHUP
        if number and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, handler)


def _leave(statuses: list[int]) -> None:
    """Flush the output and exit at once with the recorded status, if there is one.

    This runs after all other clean-up. Skipping Python's module teardown saves 5% of a short run.
    """
    if statuses:
        with suppress(OSError):  # it has been reported
            sys.stdout.flush()
        sys.stderr.flush()
        os._exit(statuses[0])


def _leave_early(status: int) -> NoReturn:
    """Clean up after a signal, and exit without waiting for a stopped pool's threads."""
    discard_unfinished()
    if pools := sys.modules.get("multiprocessing.util"):
        pools._run_finalizers(0)  # removes the semaphores; those below 0 would wait for threads
    sys.stderr.flush()
    os._exit(status)


def _status_of_run() -> int:
    """Call `main`, and turn what ends it early into an exit status."""
    try:
        try:
            _handle_signals(_on_signal)
            status = main(sys.argv[1:])
            if status in (0, console.LIMIT_FAILED):
                sys.stdout.flush()  # a verdict stands only if its output is whole
            return status
        finally:
            _handle_signals(signal.SIG_IGN)  # only clean-up is left
    except KeyboardInterrupt:
        console.note("interrupted")
        return _BY_SIGNAL + signal.SIGINT
    except SystemExit:
        if not _signals_received:
            raise
        return _BY_SIGNAL + _signals_received[-1]
    except PipeClosed:
        return _BY_SIGNAL + _SIGPIPE
    except OSError as error:
        if is_closed_pipe(error):
            return _BY_SIGNAL + _SIGPIPE
        where = error.filename or "standard output"
        remedy = "Check the free space, and where the output is sent"
        console.error(f"{where}: {error.strerror or error}. {remedy}")
        return console.BAD_INPUT


def _keep_freed_memory() -> None:
    """Have the C library reuse the memory of large arrays, which saves a tenth of a long run.

    glibc returns each large block to the system, and then pays to fault it in again. Once a block
    of this size has been freed, it keeps all smaller ones. The block itself is never touched.
    """
    bytes(30 << 20)


def run() -> NoReturn:
    """Run the `comtl` program: set up the process's streams and signals, call `main`, and exit."""
    for name in _BLAS_THREADS:
        os.environ.setdefault(name, "1")  # the matrices are tiny, and idle threads cost time
    streams.set_up()
    sys.unraisablehook = _on_unraisable
    statuses: list[int] = []
    atexit.register(_leave, statuses)  # the first to be registered runs last
    gc.set_threshold(50_000)  # imports make many objects and hardly any garbage
    _keep_freed_memory()
    status = _status_of_run()
    if _signals_received:
        _leave_early(status)
    statuses.append(status)
    sys.exit(status)
