"""From a file to finished pieces of XML tree, and from an element back to its line and column."""
