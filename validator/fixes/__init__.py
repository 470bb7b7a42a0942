"""Makes the fixes that rules offer, in the source text of a file.

`action` is what --fix and --diff call. It gives `repair` one of the `requests`, and that makes a
`draft` in each round: `splicing` turns the edits into changes of the text. The `guard` checks the
last draft, and `blame` finds the fixes that it objects to.
Then `original` saves the result as the file was saved, or `patch` shows it as a diff.
"""
