"""What needs more than one document: the baseline, and the checks across documents."""
