"""Draws a fault in its sentence, for the HTML report and the review page."""
