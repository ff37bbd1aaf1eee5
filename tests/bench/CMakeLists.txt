# Each NAME_bench.cc is a program, built by `cmake --build build --target benchmarks`.
find_package(benchmark REQUIRED)
add_custom_target(benchmarks)
file(GLOB sources CONFIGURE_DEPENDS *_bench.cc)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE weft_build weft_cli benchmark::benchmark)
  add_dependencies(benchmarks ${name})
endforeach()

# It runs the real server, as the tests do.
target_link_libraries(server_bench PRIVATE weft::client weft_grpc weft_test_support)
add_dependencies(server_bench weft-server)
