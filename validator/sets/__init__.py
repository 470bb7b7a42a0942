"""Set definitions.

`model`, `outline` and `satisfiability` say what a definition means. `recognition` tells one from
other files, `reading` parses it, `downloading` gets it from a URL, and `writing` derives it from a
corpus. `library` uses these to find the definition that the name of a set stands for.
"""
