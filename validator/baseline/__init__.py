"""The faults that are known and accepted. docs/gating.md describes the file."""

from foliavalidator.baseline.gate import Baseline

__all__ = ["Baseline"]
