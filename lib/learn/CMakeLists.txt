find_package(hwy REQUIRED)
weft_library(learn PUBLIC weft_base PRIVATE hwy::hwy)

# The solvers' tests compare them with LIBLINEAR.
if(TARGET learn_test)
  find_library(LIBLINEAR_LIBRARY linear REQUIRED)
  target_link_libraries(learn_test PRIVATE ${LIBLINEAR_LIBRARY})
endif()
