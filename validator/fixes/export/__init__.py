"""The document that -o and -x print. The input file never changes."""
