"""Describes the faults of a file and of its XML, for --explain and the reports.

They are found while the file is read, and not by rule functions. They cannot be disabled.
"""

from foliavalidator.diagnostics import Severity
from foliavalidator.engine.registry import describe

describe(
    "malformed-xml",
    "input",
    """The file is not well-formed XML.

    Each such fault is reported at its place. Examples are a bare & or <, an HTML entity, a missing
    quote or tag, a wrong encoding, a merge conflict and a cut-off end. So is a document that was
    saved as a printed Python or JSON string. The rest of the file is checked as if the fault were
    repaired. Nothing is reported as missing from a part that could not be read.

    Bad:
        <s><t>salt & pepper</t></s>
    Good:
        <s><t>salt &amp; pepper</t></s>
    """,
    fix="safe: a fault with one reading, such as a bare &; "
    "unsafe: a quote or tag that is missing or misspelt, or a document inside a printed string",
)
describe(
    "not-folia",
    "input",
    """The file is XML, but of another vocabulary.

    In a folder or archive, and with --skip-unrelated, such a file is skipped and counted instead.

    This takes a hand, since nothing in it can be turned into FoLiA without a converter.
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

    It is cut short or corrupt, or a hard link in it has no target. Members that come before the
    damage are still checked.

    This takes a hand, since what is missing from it has to come from another copy.
    """,
)
describe(
    "unreadable-file",
    "input",
    """The path is missing, or cannot be read.

    The other files are still checked, and the exit status is 3.

    This takes a hand, since the cause lies outside the file.
    """,
)
describe(
    "unwritable-file",
    "input",
    """--fix could not replace the file, which is left as it was.

    The file is read-only, is in an archive or has changed meanwhile, or the disk is full. The exit
    status is 3.

    This takes a hand, since the cause lies outside the file.
    """,
)
describe(
    "fix-refused",
    "input",
    """--fix left some faults alone, because repairing them would do harm.

    The repairs would bring a new error, drop a word, change a text inside a correction, or undo
    each other. All other repairs are still made.
    """,
    Severity.NOTE,
)
describe(
    "limit-exceeded",
    "input",
    """The file exceeds one of the limits that protect the machine.

    The message names the limit. All are above what real corpora need, and --limit raises them.

    This takes a hand, since only you know whether to trust the file.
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

    This file has not been checked. The other files are still checked, and the exit status is 2.
    --traceback shows where it went wrong.

    This takes a hand, since the fault is not the document's.
    """,
)
