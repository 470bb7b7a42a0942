"""What is valid, but almost surely wrong. Off by default: --enable quality."""
