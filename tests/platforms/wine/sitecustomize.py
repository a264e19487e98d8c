"""Wine's clock is finer than that of Windows, and Dask would wait for ever to see it stand still."""

import time


def ticking(clock):
    return lambda: clock() * 1024 // 1 / 1024


time.time = ticking(time.time)
