"""Regular expressions for XML that is broken or half typed. A valid file never needs them."""

import re

# A comment, or a tag that may be half typed. In a comment, none of the groups takes part.
LENIENT_TAG = re.compile(
    r"<(?:!--(?:(?!<!--).){0,5000}?-->"
    r"|(?P<slash>/?)(?P<name>[\w.:-]+)(?P<attributes>[^<>]*+)(?P<end>>?))",
    re.DOTALL,
)
# The group is the value as it is written.
XML_ID_VALUE = re.compile(r"""\sxml:id\s*=\s*["']([^"'<>]*)""")
