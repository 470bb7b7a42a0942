- id: foliavalidator
  name: Validate FoLiA
  description: Checks FoLiA documents, and passes over other XML.
  entry: foliavalidator --skip-unrelated
  language: python
  files: &documents (?i)\.(xml|folia)(\.gz|\.bz2|\.xz)?$
  require_serial: true # it starts its own workers

- id: foliavalidator-fix
  name: Repair FoLiA
  description: Makes the safe repairs in FoLiA documents, and checks them.
  entry: foliavalidator --skip-unrelated --fix
  language: python
  files: *documents
  require_serial: true
