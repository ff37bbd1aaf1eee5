find_package(CLI11 REQUIRED)
weft_library(cli PUBLIC weft_base PRIVATE CLI11::CLI11)
target_compile_definitions(weft_cli PRIVATE WEFT_VERSION="${PROJECT_VERSION}")
# CLI11 is slow to optimise, and runs once.
target_compile_options(weft_cli PRIVATE -O0)
if(TARGET cli_test)
  add_dependencies(cli_test weft weft-server weft-train)
endif()
