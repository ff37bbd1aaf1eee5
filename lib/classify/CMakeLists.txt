weft_library(classify
  PUBLIC weft_bilanguage weft_context weft_feature
  PRIVATE weft_lattice weft_metrics)

# The solvers' tests compare them with LIBLINEAR.
if(TARGET classify_test)
  find_library(LIBLINEAR_LIBRARY linear REQUIRED)
  target_link_libraries(classify_test PRIVATE ${LIBLINEAR_LIBRARY})
endif()
