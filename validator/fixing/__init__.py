"""Repairs: rules describe edits, and this package applies them to the source text."""
