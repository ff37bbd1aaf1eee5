find_package(LibArchive REQUIRED)

# weft_fuzzer(NAME FUNCTION [SOURCES files...] DEPS libraries...)
# NAME_fuzzer.cc defines FUNCTION. fuzz_test replays its inputs in every build, and a build with
# libFuzzer's coverage also has the program fuzz_NAME.
function(weft_fuzzer name function)
  cmake_parse_arguments(ARG "" "" "SOURCES;DEPS" ${ARGN})
  target_sources(fuzz_test PRIVATE ${name}_fuzzer.cc ${ARG_SOURCES})
  target_link_libraries(fuzz_test PRIVATE ${ARG_DEPS})
  if(NOT WEFT_SANITIZE MATCHES fuzzer)
    return()
  endif()
  add_executable(fuzz_${name} EXCLUDE_FROM_ALL main.cc fuzz.cc ${name}_fuzzer.cc ${ARG_SOURCES})
  target_compile_definitions(fuzz_${name} PRIVATE WEFT_FUZZ_FUNCTION=${function})
  target_compile_options(fuzz_${name} PRIVATE -O1)
  target_link_libraries(fuzz_${name} PRIVATE ${ARG_DEPS} weft_test_support -fsanitize=fuzzer)
  set_target_properties(fuzz_${name} PROPERTIES
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
endfunction()

# Apart from the server and the client, so that a fuzzer links nothing that could connect.
add_library(weft_address_parsers STATIC
  ${PROJECT_SOURCE_DIR}/server/endpoint.cc ${PROJECT_SOURCE_DIR}/client/src/addresses.cc)
target_link_libraries(weft_address_parsers PUBLIC weft_base)

weft_test(fuzz_test SOURCES fuzz.cc replay_test.cc)
weft_fuzzer(lines FuzzLines DEPS weft_text LibArchive::LibArchive)
weft_fuzzer(corpus FuzzCorpus DEPS weft_corpus LibArchive::LibArchive)
weft_fuzzer(text FuzzText DEPS weft_metrics)
weft_fuzzer(lists FuzzLists DEPS weft_align weft_decode)
weft_fuzzer(lm FuzzLm DEPS weft_decode)
weft_fuzzer(settings FuzzSettings DEPS weft_server_core weft_address_parsers weft_wire_format)
weft_fuzzer(model FuzzModel SOURCES forged_model.cc DEPS weft_build)
