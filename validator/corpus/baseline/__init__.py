"""A baseline lists the faults that are known and accepted. docs/gating.md describes the file."""

from foliavalidator.corpus.baseline.filter import Baseline, add_to_baseline

__all__ = ["Baseline", "add_to_baseline"]
