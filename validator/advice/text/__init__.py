"""Advice on a text that differs from its parts."""
