"""Makes the fixes that rules offer, in the source text of a file.

`action` is what --fix and --diff call. It asks `repair` for the repaired text, which is made in
rounds: `splicing` turns the edits into changes of the text, and `guard` checks that no word is
lost. Then `original` saves the result as the file was saved, or `patch` shows it as a diff.
"""
