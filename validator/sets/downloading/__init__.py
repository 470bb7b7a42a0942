"""Downloads definitions from URLs that nobody has vouched for, and keeps a copy of each."""
