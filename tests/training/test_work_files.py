import ast
import gc
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from phayang_tools.storage import load_arrays, save_arrays


def test_threads_load_arrays_at_once_though_collections_interrupt_them(tmp_path):
    save_arrays(tmp_path / "a.npz", frames=np.arange(6).reshape(2, 3))

    def load(depth):  # Python 3.11's parser fails when another thread enters it from another depth
        return load(depth - 1) if depth else load_arrays(tmp_path / "a.npz")["frames"].sum()

    def let_others_run(*_):
        if sys._getframe(1).f_code is ast.parse.__code__:
            time.sleep(0.001)

    thresholds = gc.get_threshold()
    gc.callbacks.append(let_others_run)
    gc.set_threshold(1, 10**9, 10**9)
    try:
        with ThreadPoolExecutor(4) as pool:
            sums = list(pool.map(load, range(20)))
    finally:
        gc.set_threshold(*thresholds)
        gc.callbacks.remove(let_others_run)
    assert sums == [15] * 20
