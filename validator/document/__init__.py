"""What a document means: its elements, declarations, IDs, corrections and words."""
