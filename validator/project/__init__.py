"""One way to check a corpus, for programs, the terminal, the editor and the review page.

A `Project` holds the settings. A `CorpusCheck` is one pass over some paths, which yields a result
for each file as it is done, and a `CorpusReport` has all those results in memory.
"""

from foliavalidator.project.corpus_check import CorpusCheck
from foliavalidator.project.project import Needs, Project

__all__ = ["CorpusCheck", "Needs", "Project"]
