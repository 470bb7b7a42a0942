"""Faults of the file and its XML. The reader finds them; they cannot be disabled."""

from foliavalidator.diagnostics import Severity
from foliavalidator.shapes import describe

describe(
    "malformed-xml",
    "input",
    """The file is not well-formed XML.

    Each such fault is named at its place: a bare & or <, an HTML entity, a missing quote or tag, a
    wrong encoding, a merge conflict, a cut-off end. The rest of the file is checked as if the fault
    were mended. Nothing is blamed for being absent from a part that could not be read.

    Bad:
        <s><t>salt & pepper</t></s>
    Good:
        <s><t>salt &amp; pepper</t></s>
    """,
    fix="safe: a mend with one reading, such as &amp; for a bare &; "
    "unsafe: a quote or tag that is missing or misspelt",
)
describe(
    "not-folia",
    "input",
    """The file is XML, but of another vocabulary.

    In a folder or archive, and with --skip-unrelated, such a file is skipped and counted instead.
    """,
)
describe(
    "missing-namespace",
    "input",
    """The root element is not in the FoLiA namespace.

    To an XML tool, <FoLiA> without xmlns="http://ilk.uvt.nl/folia" is a different element, and so
    is everything inside it. The address is a name: https or a final slash makes it another name.
    """,
    spec="introduction",
    fix="safe: adds the namespace; unsafe: replaces another one",
)
describe(
    "damaged-file",
    "input",
    """A compressed file or an archive cannot be unpacked.

    It is truncated, corrupt or encrypted. Members that came before the damage are still checked.
    """,
)
describe(
    "unreadable-file",
    "input",
    """The path is missing, or cannot be read.

    The other files are still checked, and the exit status is 3.
    """,
)
describe(
    "unwritable-file",
    "input",
    """--fix could not replace the file, which is left as it was.

    It is read-only or in an archive, the disk is full, or it has changed meanwhile. The exit status
    is 3.
    """,
)
describe(
    "fix-refused",
    "input",
    """--fix left the faults of one rule alone, because repairing them would do harm.

    It would bring a new error, drop a word, or change a text inside a correction. The repairs of
    other rules are still made.
    """,
    Severity.NOTE,
)
describe(
    "limit-exceeded",
    "input",
    """The file is past one of the limits that protect the machine.

    The message names the limit. All are above what real corpora need, and --limit raises them.
    """,
)
describe(
    "too-many-diagnostics",
    "input",
    """Not all findings in this file are shown.

    Those past the diagnostics limit still count in the totals and the exit status. Errors are kept
    in preference to warnings and notes.
    """,
    Severity.NOTE,
)
describe(
    "internal-error",
    "input",
    """The validator or a plugin failed on this file, or its worker process died.

    The file has not been checked. The other files are, and the exit status is 2. --traceback shows
    where it went wrong.
    """,
)
