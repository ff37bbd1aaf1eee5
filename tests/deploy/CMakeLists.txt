# What `cmake --install` and FetchContent give to an outside program. The other scripts here need
# root, PyPI or many minutes: docs/contributing.md says how to run them.
if(WEFT_INSTALL AND NOT WEFT_SANITIZE)
  foreach(name installed fetched)
    add_test(NAME deploy.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${name}.sh ${PROJECT_BINARY_DIR})
    set_tests_properties(deploy.${name} PROPERTIES TIMEOUT 900 ENVIRONMENT CXX=${CMAKE_CXX_COMPILER})
  endforeach()
endif()
