find_library(CLD2_LIBRARY cld2 REQUIRED)
weft_library(check PUBLIC weft_align weft_decode PRIVATE weft_learn ${CLD2_LIBRARY})
