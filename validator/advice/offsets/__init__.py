"""Advice on offsets that point at the wrong place, or into no text."""
