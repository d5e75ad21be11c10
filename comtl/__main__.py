"""Where the program starts. It imports next to nothing before it can answer Ctrl-C."""

import os
import signal


def _interrupted(*_: object) -> None:
    try:
        os.write(2, b"note: interrupted\n")
    finally:
        os._exit(130)  # nothing has been started or written yet


def start() -> None:
    """Load the `comtl` program, and run it."""
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _interrupted)
    from comtl.cli.main import run

    run()


if __name__ == "__main__":
    start()
