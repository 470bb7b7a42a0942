"""Runs code that recurses in C once or more for each level of a document."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

STACK_SIZE = 64 << 20  # A thread's usual stack is too small for the deepest document.

T = TypeVar("T")


def on_large_stack(function: Callable[[], T]) -> T:
    """Call the function in a thread of its own. On Windows the main thread's stack is small."""
    usual_size = threading.stack_size(STACK_SIZE)
    with ThreadPoolExecutor(1) as thread:
        try:
            result = thread.submit(function)
        finally:
            threading.stack_size(usual_size)
        return result.result()
