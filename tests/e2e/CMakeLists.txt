# Tests that run the real programs. Each subfolder is one test program.
file(GLOB sources CONFIGURE_DEPENDS trainer/*.cc)
weft_test(e2e_trainer_test SOURCES ${sources} DEPS weft_text)
foreach(fault full_disk kill_after_rename)
  add_library(${fault} MODULE faults/${fault}.cc)
  target_compile_options(${fault} PRIVATE -fno-sanitize=all)
  target_link_options(${fault} PRIVATE -fno-sanitize=all)
  target_link_libraries(${fault} PRIVATE ${CMAKE_DL_LIBS})
  string(TOUPPER WEFT_${fault}_LIBRARY macro)
  target_compile_definitions(e2e_trainer_test PRIVATE ${macro}="$<TARGET_FILE:${fault}>")
  add_dependencies(e2e_trainer_test ${fault})
endforeach()
add_dependencies(e2e_trainer_test weft-train weft-server weft)

pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
file(GLOB sources CONFIGURE_DEPENDS service/*.cc)
weft_test(e2e_service_test SOURCES ${sources}
  DEPS weft::client weft_grpc weft_server_core PkgConfig::httplib PkgConfig::rapidjson)
add_library(no_exchange MODULE faults/no_exchange.cc)
target_compile_options(no_exchange PRIVATE -fno-sanitize=all)
target_link_options(no_exchange PRIVATE -fno-sanitize=all)
target_compile_definitions(e2e_service_test PRIVATE
  WEFT_NO_EXCHANGE_LIBRARY="$<TARGET_FILE:no_exchange>")
add_dependencies(e2e_service_test no_exchange weft-server weft)
# WEFT_TRAINER is another build's weft-train, for a build in which it would be slow to make and run.
if(WEFT_TRAINER)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  file(CREATE_LINK ${WEFT_TRAINER} ${PROJECT_BINARY_DIR}/bin/weft-train SYMBOLIC)
else()
  add_dependencies(e2e_service_test weft-train)
endif()

# Debian's own Python, which has its Selenium.
add_test(NAME e2e_page_test
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/page/page_test.py $<TARGET_FILE_DIR:weft-server>)
set_tests_properties(e2e_page_test PROPERTIES TIMEOUT 600)
