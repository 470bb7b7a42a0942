"""The language server. It is part of the command, whose flags and configuration it shares."""

from foliavalidator.cli.lsp.start import serve

__all__ = ["serve"]
