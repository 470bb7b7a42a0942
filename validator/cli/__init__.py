"""The command line."""

from foliavalidator.cli.entry import main

__all__ = ["main"]
