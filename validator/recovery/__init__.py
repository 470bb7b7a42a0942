"""Reads on past XML that is not well-formed: names each fault, and mends it in memory."""
