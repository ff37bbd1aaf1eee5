add_subdirectory(core)

find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)

# The page's files become string literals: index.html at /, and the rest under /page.
set(type.html text/html)
set(type.css text/css)
set(type.js text/javascript)
set(type.svg image/svg+xml)
file(GLOB files CONFIGURE_DEPENDS page/*.html page/*.css page/*.js page/*.svg)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
foreach(file ${files})
  cmake_path(GET file FILENAME name)
  cmake_path(GET file EXTENSION extension)
  string(REPLACE /page/index.html / path /page/${name})
  file(READ ${file} content)
  string(APPEND page_files
    "{\"${path}\", \"${type${extension}}; charset=utf-8\", R\"weft_page(${content})weft_page\"},\n")
endforeach()
configure_file(page/page.cc.in page.cc @ONLY)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(weft-server ${sources} ${CMAKE_CURRENT_BINARY_DIR}/page.cc)
target_link_libraries(weft-server PRIVATE weft_server_core weft_cli weft_model weft_grpc
  absl::synchronization gRPC::grpc++_reflection OpenSSL::SSL
  PkgConfig::httplib PkgConfig::prometheus)
