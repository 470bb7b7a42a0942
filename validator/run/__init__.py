"""Runs the check of many files: in this process, in workers or on Dask, and with the cache."""
