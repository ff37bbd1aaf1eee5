# Run by cpack on the staged files, to move those that Debian 12 keeps in places of its own.
set(root ${CPACK_TEMPORARY_DIRECTORY}/programs)
if(CPACK_GENERATOR STREQUAL "DEB" AND EXISTS ${root})
  file(RENAME ${root}/usr/share/zsh/site-functions ${root}/usr/share/zsh/vendor-completions)
  file(INSTALL ${root}/usr/lib/systemd DESTINATION ${root}/lib)
  file(REMOVE_RECURSE ${root}/usr/lib/systemd)
endif()
