# What several parts need. A folder finds its other libraries in its own CMakeLists.txt.
find_package(Threads REQUIRED)
find_package(absl REQUIRED)
if(NOT WEFT_CLIENT_ONLY)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(rapidjson REQUIRED IMPORTED_TARGET RapidJSON)
endif()
