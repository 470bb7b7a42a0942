"""What FoLiApy 2.5.12 or libfolia 2.22 refuses in a valid document, as running them has shown."""
