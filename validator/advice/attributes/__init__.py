"""Advice on the names and the values of attributes."""
