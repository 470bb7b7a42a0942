"""Validation for programs: picks the rules, and hands them to the engine."""

from foliavalidator.api.validation import Input, inspect, validate

__all__ = ["Input", "inspect", "validate"]
