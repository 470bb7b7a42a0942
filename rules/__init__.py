"""The built-in rules, a module or package for each family. Importing one registers its rules."""

from importlib import import_module

# They run in this order. The advice on offsets and references asks which texts are in doubt.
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
    "inline",
    "spans",
    "schema",
    "alternatives",
    "corrections",
    "text",
    "offsets",
    "references",
    "sets",
    "corpus",
    "compatibility",
)
# These are imported only when the options ask for a rule that the others do not have.
OPTIONAL_FAMILIES = (
    "requirements",
    "quality",
    "treebank",
    "coverage",
    "consistency",
    "definitions",
    "changes",
)

for family in FAMILIES:
    import_module(f"{__name__}.{family}")


def load_optional_families() -> None:
    for family in OPTIONAL_FAMILIES:
        import_module(f"{__name__}.{family}")
