"""The built-in rules, a module or package for each family. Importing one registers its rules."""

from importlib import import_module

FAMILIES = (
    "input",
    "encoding",
    "structure",
    "attributes",
    "user_schemas",
    "metadata",
    "versions",
    "declaration_syntax",
    "declarations",
    "provenance",
    "ids",
    "references",
    "inline",
    "spans",
    "alternatives",
    "corrections",
    "text",
    "offsets",
    "sets",
    "corpus",
    "compatibility",
    "quality",
    "treebank",
    "coverage",
)

for family in FAMILIES:
    import_module(f"{__name__}.{family}")
