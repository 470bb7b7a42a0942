"""Reads legacy XML and RDF into an outline: `formats` for --deep, `definition_file` for checks."""
