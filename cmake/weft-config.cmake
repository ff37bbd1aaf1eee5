# find_package(weft) gives weft::client, and the generated code beneath it: weft::proto, weft::grpc.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(absl)
find_dependency(Protobuf)
find_dependency(gRPC CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/weft-targets.cmake)
