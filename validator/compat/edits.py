"""What `fixing.edits` offered."""

from foliavalidator.edits import (
    Append,
    AppendCopy,
    CommentOut,
    Edit,
    Fix,
    New,
    Remove,
    RemoveAttribute,
    Rename,
    SetAttribute,
    SetText,
)

__all__ = [
    "Append",
    "AppendCopy",
    "CommentOut",
    "Edit",
    "Fix",
    "New",
    "Remove",
    "RemoveAttribute",
    "Rename",
    "SetAttribute",
    "SetText",
]
