"""The RelaxNG and XSD schemas that a user brings with --schema."""
