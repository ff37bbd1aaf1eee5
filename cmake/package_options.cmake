# Read by cpack. Only the module that mpirun makes weft-train load needs Open MPI, and mpirun
# brings the library with it.
set(SHLIBDEPS_EXECUTABLE dpkg-shlibdeps -xlibopenmpi3)

# Whatever the builder's umask is.
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
