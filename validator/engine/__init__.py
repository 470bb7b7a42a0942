"""Runs the schema and the rules over one document, and turns their findings into a report."""
