weft_library(metrics PUBLIC weft_base)
