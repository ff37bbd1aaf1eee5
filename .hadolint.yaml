ignored:
  # The one package named is the build's own, and a pinned Debian version leaves the archive.
  - DL3008
