# Run by cpack on the staged files, to move those that Debian 12 keeps in places of its own.
set(root ${CPACK_TEMPORARY_DIRECTORY}/programs)
if(CPACK_GENERATOR STREQUAL "DEB" AND EXISTS ${root})
  file(RENAME ${root}/usr/share/zsh/site-functions ${root}/usr/share/zsh/vendor-completions)
  file(MAKE_DIRECTORY ${root}/lib)
  file(CHMOD ${root}/lib PERMISSIONS ${CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS})
  file(RENAME ${root}/usr/lib/systemd ${root}/lib/systemd)
endif()
