find_package(hwy REQUIRED)
weft_library(learn PUBLIC weft_base PRIVATE hwy::hwy)

# The solvers' tests compare them with LIBLINEAR. Training does not use it: its L1 and dual solvers
# call the process-wide rand(), so threads would change the model, and it cannot start from the
# shared model's scores.
if(TARGET learn_test)
  find_library(LIBLINEAR_LIBRARY linear REQUIRED)
  target_link_libraries(learn_test PRIVATE ${LIBLINEAR_LIBRARY})
endif()
