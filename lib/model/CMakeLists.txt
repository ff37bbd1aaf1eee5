find_package(Protobuf REQUIRED)
set(manifest ${CMAKE_CURRENT_BINARY_DIR}/weft/v1/manifest.pb)
add_custom_command(OUTPUT ${manifest}.cc ${manifest}.h
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR}/proto --cpp_out ${CMAKE_CURRENT_BINARY_DIR}
          weft/v1/manifest.proto
  DEPENDS ${PROJECT_SOURCE_DIR}/proto/weft/v1/manifest.proto)
add_library(weft_manifest_proto STATIC ${manifest}.cc)
target_include_directories(weft_manifest_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(weft_manifest_proto PUBLIC protobuf::libprotobuf)

weft_library(model PUBLIC weft_registry PRIVATE weft_manifest_proto)
