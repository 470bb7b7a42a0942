"""Compares documents with their earlier versions, for the family `changes`.

`documents` pairs the files of a run with those that `git` or `release` finds. Each version of a
changed document is read into a `digest` of `items`. `regions` sets aside the passages that are the
same in both, and `comparison` looks for losses in the rest.
"""
