"""Starts the command, in such a way that Ctrl-C is quiet even while it loads."""

import gc
import signal


def main() -> None:
    # By default, looking for cycles among all that is imported takes a tenth of a short run.
    gc.set_threshold(100_000)
    handler = signal.getsignal(signal.SIGINT)
    if handler is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from qasmap import cli

    signal.signal(signal.SIGINT, handler)
    try:
        cli.main()
    finally:
        # So does a last look, as the process ends.
        gc.freeze()


if __name__ == "__main__":
    main()
