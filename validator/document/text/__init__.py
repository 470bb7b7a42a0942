"""The text of a document: what the parts of an element spell together, and where they stand.

`model` copies the structure of each block into light `parts`. `joining` lays the texts of an
element's parts end to end, and `disagreements` compares the result with the element's own text.
`offsets` and `wrefs` collect the offsets and word references that are not plainly right.

Only a document with faults needs `alignment` and `common_runs`, which find where two texts differ.
"""
