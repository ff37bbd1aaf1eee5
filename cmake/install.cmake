# Two components: `client` is the C++ library, and `programs` is everything else.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/weft)
install(TARGETS weft_client weft_grpc weft_proto EXPORT weft-targets
  ARCHIVE COMPONENT client INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT weft-targets NAMESPACE weft:: DESTINATION ${package_folder} COMPONENT client)
write_basic_package_version_file(weft-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/weft-config.cmake ${PROJECT_BINARY_DIR}/weft-config-version.cmake
  DESTINATION ${package_folder} COMPONENT client)
install(DIRECTORY client/include/ TYPE INCLUDE COMPONENT client)
install(FILES ${PROJECT_BINARY_DIR}/proto/weft/v1/weft.pb.h
              ${PROJECT_BINARY_DIR}/proto/weft/v1/weft.grpc.pb.h
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/weft/v1 COMPONENT client)

if(WEFT_CLIENT_ONLY)
  return()
endif()

set(programs weft weft-server weft-train)
install(TARGETS ${programs} RUNTIME COMPONENT programs)
if(TARGET weft_mpi)
  # weft-train looks for it at ../lib/weft, whatever the system calls its library folder.
  install(TARGETS weft_mpi LIBRARY DESTINATION lib/weft COMPONENT programs)
endif()

# Each program writes its own man pages and completions.
foreach(program ${programs})
  set(share ${PROJECT_BINARY_DIR}/share/${program})
  add_custom_command(OUTPUT ${share}.stamp
    COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:${program}> -DSHARE=${share}
            -P ${PROJECT_SOURCE_DIR}/cmake/write_manuals.cmake
    DEPENDS ${program} cmake/write_manuals.cmake
    COMMENT "Writing the man pages and completions of ${program}" VERBATIM)
  list(APPEND manual_stamps ${share}.stamp)
  install(DIRECTORY ${share}/man/ TYPE MAN COMPONENT programs)
  install(DIRECTORY ${share}/data/ TYPE DATA COMPONENT programs)
endforeach()
add_custom_target(manuals ALL DEPENDS ${manual_stamps})

install(DIRECTORY proto/weft DESTINATION ${CMAKE_INSTALL_DATADIR}/weft/proto COMPONENT programs)
install(FILES README.md TYPE DOC COMPONENT programs)
install(DIRECTORY docs examples TYPE DOC COMPONENT programs PATTERN __pycache__ EXCLUDE)
install(FILES deploy/systemd/weft-server.service DESTINATION lib/systemd/system COMPONENT programs)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/package.cmake)
endif()
