"""The language server. It uses the same flags and configuration as the command.

`server` answers the editor's messages, `documents` decides when a text is checked, and `check`
checks it. `offers` and `actions` make the quick fixes, and `navigation` follows IDs.
"""

from foliavalidator.lsp.start import serve

__all__ = ["serve"]
