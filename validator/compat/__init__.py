"""Keeps programs and plugins working that were written for an earlier release.

No other part of the package uses anything here.
"""
