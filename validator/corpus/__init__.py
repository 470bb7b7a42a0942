"""Many documents in one run: finding them, spreading the work, and what spans documents."""
