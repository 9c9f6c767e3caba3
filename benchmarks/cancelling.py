"""Check a network, and print how long a cancel could have waited in each stage. It runs in a process of its own."""

import gc
import json
import time

from ..plugin import study
from ..plugin.inputs import Inputs
from ..plugin.progress import Cancelled, Progress

_LAST_MOMENT = 0.999


class Watch:
    """A cancel that comes just after one look at the button waits until the next."""

    def __init__(self) -> None:
        self.waits: dict[str, float] = {}
        self.stage, self.fraction, self.last = "", 0.0, time.process_time()

    def show(self, fraction: float, text: str) -> None:
        self.stage, self.fraction = text or self.stage, fraction

    def is_cancelled(self) -> bool:
        now = time.process_time()
        if self.stage:
            self.waits[self.stage] = max(self.waits.get(self.stage, 0.0), now - self.last)
        self.last = now
        return self.fraction >= _LAST_MOMENT


def main(files: str, output: str) -> None:
    watch = Watch()
    progress = Progress(watch.show, watch.is_cancelled)
    try:
        study.check(Inputs(**json.loads(files)), progress.part(0, 0.9)).write(output, progress=progress.part(0.9, 1))
    except Cancelled:
        watch.waits["Taking back an almost finished file"] = time.process_time() - watch.last
        stopped = time.process_time()
    gc.collect()
    print(json.dumps((watch.waits, time.process_time() - stopped)))
