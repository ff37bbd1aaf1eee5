weft_library(fst PUBLIC weft_common)
