- id: foliavalidator
  name: Validate FoLiA
  description: Checks FoLiA documents, and passes over other XML.
  entry: foliavalidator --skip-unrelated
  language: python
  # Set definitions are skipped unless the family `definitions` is enabled.
  files: &documents (?i)\.(xml|folia|ttl|n3|rdf|foliaset)(\.gz|\.bz2|\.xz|\.zst)?$
  require_serial: true # it starts its own workers

- id: foliavalidator-fix
  name: Repair FoLiA
  description: Makes the safe repairs in FoLiA documents, and checks them.
  entry: foliavalidator --skip-unrelated --fix
  language: python
  files: *documents
  require_serial: true

- id: foliavalidator-corpus
  name: Validate the FoLiA corpus
  description: Checks all of the repository's documents, and the IDs and links between them.
  entry: foliavalidator --tracked --corpus --cache --skip-unrelated
  language: python
  pass_filenames: false
  always_run: true # deleting a document can break a link

- id: foliavalidator-changes
  name: Guard the FoLiA corpus against losses
  description: Compares what is staged with HEAD, and refuses to lose documents, IDs, words or corrections.
  entry: foliavalidator --tracked --against HEAD --select changes --skip-unrelated
  language: python
  pass_filenames: false
  always_run: true # pre-commit does not name deleted files
