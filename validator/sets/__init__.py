"""Set definitions: finding, downloading, reading, checking and writing them."""
