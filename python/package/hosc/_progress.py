"""What `verbose` prints."""

import sys
import time

REPEAT_SECONDS = 1.0


class ProgressLines:
    """Writes a line to standard error for each new stage, and otherwise once a second."""

    def __init__(self) -> None:
        self.started = self.written = time.monotonic()
        self.stages: set[str] = set()

    def __call__(self, stage: str, done: int, total: int) -> None:
        if stage not in self.stages or time.monotonic() - self.written >= REPEAT_SECONDS:
            self.stages.add(stage)
            self.write(f"{stage} {done / total:.0%}" if total else stage)

    def write(self, text: str) -> None:
        self.written = time.monotonic()
        print(f"[HOSC] {self.written - self.started:.1f} s: {text}", file=sys.stderr, flush=True)
