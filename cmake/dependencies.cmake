# What every part needs. A folder finds its other libraries in its own CMakeLists.txt.
find_package(Threads REQUIRED)
find_package(absl REQUIRED)
if(NOT WEFT_CLIENT_ONLY)
  find_package(PkgConfig REQUIRED)
endif()
