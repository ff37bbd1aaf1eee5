# weft_proto is the API's messages, and weft_grpc its stubs. The manifest is built in lib/model.
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)

set(stem ${CMAKE_CURRENT_BINARY_DIR}/weft/v1/weft)
add_custom_command(
  OUTPUT ${stem}.pb.h ${stem}.pb.cc ${stem}.grpc.pb.h ${stem}.grpc.pb.cc
  COMMAND protobuf::protoc --proto_path=${CMAKE_CURRENT_SOURCE_DIR}
          --cpp_out=${CMAKE_CURRENT_BINARY_DIR} --grpc_out=${CMAKE_CURRENT_BINARY_DIR}
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> weft/v1/weft.proto
  DEPENDS weft/v1/weft.proto
  COMMENT "Generating the API's messages and stubs")

add_library(weft_proto STATIC ${stem}.pb.cc)
target_include_directories(weft_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
target_link_libraries(weft_proto PUBLIC protobuf::libprotobuf)

add_library(weft_grpc STATIC ${stem}.grpc.pb.cc)
target_link_libraries(weft_grpc PUBLIC weft_proto gRPC::grpc++)

foreach(name proto grpc)
  add_library(weft::${name} ALIAS weft_${name})
  set_target_properties(weft_${name} PROPERTIES EXPORT_NAME ${name})
endforeach()

# Generated code is slow to optimise. The stubs only forward, so they gain nothing from it.
target_compile_options(weft_proto PRIVATE $<IF:$<CONFIG:Debug>,-O0,-O1>)
target_compile_options(weft_grpc PRIVATE -O0)
set_target_properties(weft_proto weft_grpc PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF)
