"""Gathers what the family `consistency` judges. The rules are in `rules/consistency`.

A worker collects the *observations* of each document (`observing`, `words`). The main process
keeps them on disk, and hands them to the rules when all documents have been read (`index`).
"""
