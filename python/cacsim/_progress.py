"""A progress bar for terminals and notebooks."""

import sys
import time

WIDTH = 30
# Seconds before the bar first shows, and between its changes.
PATIENCE = 1.0
PAUSE = 0.25


def is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


class Bar:
    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = self._start + PATIENCE
        self._shown = ""

    def __call__(self, share: float) -> None:
        now = time.monotonic()
        if now >= self._due:
            left = f", about {(now - self._start) * (1 - share) / share:.0f} s left" if share > 0.02 else ""
            self._show(f"[{'#' * round(share * WIDTH):<{WIDTH}}] {share:.0%}{left}")
            self._due = now + PAUSE

    def clear(self) -> None:
        if self._shown:
            self._show("")

    def _show(self, line: str) -> None:
        print(f"\r{line:<{len(self._shown)}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._shown = line
