find_package(GTest REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(weft_test_support STATIC ${sources})
target_compile_options(weft_test_support PRIVATE -O0)
target_compile_definitions(weft_test_support PRIVATE
  WEFT_SOURCE_DIR="${PROJECT_SOURCE_DIR}" WEFT_BINARY_DIR="${PROJECT_BINARY_DIR}")
target_link_libraries(weft_test_support PUBLIC weft_corpus GTest::gtest GTest::gtest_main)
