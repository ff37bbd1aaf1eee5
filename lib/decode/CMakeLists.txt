find_library(OPENFST_LIBRARY fst REQUIRED)
weft_library(decode PUBLIC weft_bilanguage weft_lm weft_nbest PRIVATE ${OPENFST_LIBRARY} ${CMAKE_DL_LIBS})
