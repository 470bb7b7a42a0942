"""Advice on references that do not name what they should."""
