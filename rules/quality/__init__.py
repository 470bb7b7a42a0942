"""What is valid, but almost surely wrong. Off by default: --enable quality.

These rules use nothing but the public interface, so any of them can be copied into a plugin.
"""

from importlib import import_module

TOPICS = (
    "dependencies",
    "spans",
    "revisions",
    "classes",
    "times",
    "characters",
    "nesting",
    "versions",
)

for topic in TOPICS:
    import_module(f"{__name__}.{topic}")
