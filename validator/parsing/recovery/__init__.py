"""Continues past XML that is not well-formed, so that one run reports every fault.

libxml2 stops at the first syntax error. This package then scans the text with a forgiving
tokeniser, which records each fault together with a *mend*: a small edit, made in memory, that takes
the fault away. The mended text is validated as usual, and positions in it are mapped back to the
file. A mend that is certain or likely to be right is also offered as a fix.

Two kinds of fault would mislead the tokeniser, and are taken away before it starts: a document that
was saved inside another notation (`wrappings`), and a tag inside a tag (`tag_in_tag`).

`mending.Recovery` is the entry point.
"""
