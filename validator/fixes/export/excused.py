"""The faults that FoLiA-tools' flags excuse, and that -o repairs."""

# The rules whose repair is to add to the declarations.
DECLARING = ("undeclared-type", "undeclared-set", "unlisted-processor")
# The rules for a <wref> that a tool reading from the start finds no word for.
LOST_WREFS = ("unresolved-wref", "forward-wref")
