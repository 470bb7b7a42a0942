"""The review page that `foliavalidator --serve` starts. docs/review.md describes it.

A request passes `access`, and `routes` hands it to a `Review`, which holds the checked documents,
or to `Decisions`, which changes them. `checking` and `repairing` run in worker
processes, so that the page keeps answering while a slow document is being read.
"""

from importlib.util import find_spec

from foliavalidator.options import UsageError
from foliavalidator.settings.merging import Settings

__all__ = ["serve"]


def serve(settings: Settings) -> int:
    """Serve the page until the user stops the command, and return the exit status."""
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise UsageError("--serve needs an extra package: pip install 'foliavalidator[web]'")
    from foliavalidator.web.server import run

    return run(settings)
