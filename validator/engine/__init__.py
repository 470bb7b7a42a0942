"""Runs the rules over one document, block by block, and turns their findings into a report."""
