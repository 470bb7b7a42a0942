"""Finds the documents to check and opens them: folders, archives, compression and encodings."""
