add_subdirectory(core)

find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc data)
find_package(ZLIB REQUIRED)
find_package(Boost 1.74 CONFIG REQUIRED)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)

# The messages of health checking and reflection, from gRPC's own .proto files.
find_path(GRPC_PROTO_DIR grpc/health/v1/health.proto
  PATHS /usr/share /usr/local/share PATH_SUFFIXES grpc-proto REQUIRED)
set(protos grpc/health/v1/health.proto grpc/reflection/v1/reflection.proto
  grpc/reflection/v1alpha/reflection.proto)
list(TRANSFORM protos REPLACE "(.*)proto$" "${CMAKE_CURRENT_BINARY_DIR}/\\1pb.cc"
  OUTPUT_VARIABLE generated)
add_custom_command(OUTPUT ${generated}
  COMMAND protobuf::protoc -I ${GRPC_PROTO_DIR} --cpp_out ${CMAKE_CURRENT_BINARY_DIR} ${protos})
add_library(weft_standard_protos STATIC ${generated})
target_include_directories(weft_standard_protos SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(weft_standard_protos PUBLIC protobuf::libprotobuf)
target_compile_options(weft_standard_protos PRIVATE -O0 -Wno-deprecated-declarations)
set_target_properties(weft_standard_protos PROPERTIES UNITY_BUILD OFF)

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

# Apart from the server, for the fuzzers.
set(wire_format http_form.cc proto_json.cc strict_json.cc wire_format.cc)
list(TRANSFORM wire_format PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
add_library(weft_wire_format STATIC ${wire_format})
target_link_libraries(weft_wire_format PUBLIC PkgConfig::rapidjson)
target_link_libraries(weft_wire_format PUBLIC weft_base weft_proto PRIVATE Boost::headers
  ZLIB::ZLIB)

weft_test(wire_format_test SOURCES ${PROJECT_SOURCE_DIR}/tests/server/proto_json_test.cc DEPS weft_wire_format)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
list(REMOVE_ITEM sources ${wire_format})
add_executable(weft-server ${sources} ${CMAKE_CURRENT_BINARY_DIR}/page.cc)
target_link_libraries(weft-server PRIVATE weft_server_core weft_cli weft_upstream weft_wire_format
  weft_standard_protos absl::synchronization gRPC::grpc++ OpenSSL::SSL ICU::uc ICU::data
  Boost::headers PkgConfig::prometheus)
# Beast is slow to compile, so the other files should not have to wait for it.
set_source_files_properties(http_listener.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Where GCC can inline this operator delete, it takes its free() for a mismatch with new.
set_source_files_properties(counting_new.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
