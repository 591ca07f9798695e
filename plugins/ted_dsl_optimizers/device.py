"""Where the search's arrays live."""

from typing import Any, NamedTuple

import numpy as np

from ted_dsl.plugin import Floats, TedError
from ted_dsl_optimizers.search import Array


class Device(NamedTuple):
    """An array API namespace, and one of its devices."""

    name: str
    xp: Any
    device: Any = None

    def put(self, values: Floats) -> Array:
        return self.xp.asarray(np.asarray(values, float), device=self.device)

    def get(self, array: Array) -> Floats:
        if hasattr(array, "get"):  # CuPy never copies to the host unasked
            return np.asarray(array.get())
        return np.asarray(array.to_device(self.xp.asarray(0.0).device))


def choose(wanted: str) -> Device:
    """The device for "auto", "cpu" or "gpu"."""
    if wanted != "cpu":
        try:
            import cupy
            from array_api_compat import cupy as namespace

            if not cupy.cuda.runtime.getDeviceCount():
                raise RuntimeError("no CUDA device")
            cupy.linalg.eigh(cupy.eye(2))  # a driver alone is not enough: the libraries must load
            return Device("gpu", namespace)
        except Exception as cause:
            if wanted == "gpu":
                raise TedError(
                    f'device = "gpu" needs an NVIDIA GPU, CUDA 12 and CuPy ({cause}); '
                    'install the gpu extra with pip install ".[gpu]", or set device = "cpu"'
                ) from cause
    return Device("cpu", np)
