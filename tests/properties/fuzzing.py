import os
import time


def seeds(count):
    """The same few seeds each time, or with FUZZ_SECONDS=600 new ones for that long."""
    seconds = float(os.environ.get("FUZZ_SECONDS", 0))
    if not seconds:
        yield from range(count)
        return
    end, tried = time.monotonic() + seconds, 0
    while time.monotonic() < end:
        tried += 1
        yield time.time_ns()
    print(f"{tried} inputs tried")
