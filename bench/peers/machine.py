"""This machine's best rates as JSON: operations a second in large products, and bytes a second."""

import json
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np


def least_time(job: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def product_rate(size: int, kind: str) -> float:
    three: np.ndarray = np.ones((3, size, size), kind)
    a, b, out = three
    return 2 * size**3 / least_time(lambda: np.matmul(a, b, out=out))


def copy_rate() -> float:
    threads = int(os.environ.get("OMP_NUM_THREADS", len(os.sched_getaffinity(0))))
    source, target = np.ones((2, threads, (1 << 25) // threads))
    with ThreadPoolExecutor(threads) as pool:
        return source.nbytes / least_time(lambda: list(pool.map(np.copyto, target, source)))


rates = {"single": product_rate(3072, "f4"), "double": product_rate(2048, "f8")}
print(json.dumps({**rates, "copied": copy_rate()}))
