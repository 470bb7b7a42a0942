"""Checks many documents in one run: workers, the cache, baselines, and checks across documents."""
