"""Getting PyTorch up to speed on a CPU."""

import ctypes
import sys
from collections.abc import Callable
from typing import Any

import torch
from torch.overrides import TorchFunctionMode

_M_TRIM_THRESHOLD, _M_MMAP_MAX = -1, -4
_HAS_BFLOAT16 = torch.cpu._is_avx512_bf16_supported()


def keep_freed_memory() -> None:
    """glibc returns each large tensor to the kernel, and faulting it in again costs a fifth of the training time."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_MAX, 0)
        mallopt(_M_TRIM_THRESHOLD, 2**31 - 1)


def fast_precision() -> torch.autocast:
    """bfloat16 where the CPU computes in it; elsewhere it would be slower than floats."""
    return torch.autocast("cpu", torch.bfloat16, enabled=_HAS_BFLOAT16)


class NoSlowPrecision(TorchFunctionMode):
    """Muon asks for bfloat16 on any CPU. Where that is emulated, its step takes most of the training time."""

    def __torch_function__(
        self, func: Callable[..., Any], types: Any, args: tuple[Any, ...] = (), kwargs: dict[str, Any] | None = None
    ) -> Any:
        if func is torch.Tensor.bfloat16 and not _HAS_BFLOAT16:
            return args[0].clone()
        return func(*args, **kwargs or {})
