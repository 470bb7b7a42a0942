"""The text of a document: the value of a <t>, and what the parts of an element spell together."""
