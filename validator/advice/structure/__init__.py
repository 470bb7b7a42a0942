"""Advice on elements and characters that cannot stand where they do."""
