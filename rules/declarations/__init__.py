"""The annotation types and sets that a document uses, against those that it declares."""

from foliavalidator.rules.declarations import annotation_types, set_names  # noqa: F401
