find_library(OPENFST_LIBRARY fst REQUIRED)
weft_library(lattice PUBLIC weft_feature weft_lm PRIVATE ${OPENFST_LIBRARY} ${CMAKE_DL_LIBS})
