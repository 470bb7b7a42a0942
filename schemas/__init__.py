"""The table of FoLiA's elements, and the schemas that are generated from it."""
