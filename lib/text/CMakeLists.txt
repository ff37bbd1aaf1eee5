weft_library(text PUBLIC weft_base)
