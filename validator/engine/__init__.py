"""Runs the rules that it is given over one document, and turns their findings into a report."""
