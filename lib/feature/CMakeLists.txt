weft_library(feature PUBLIC weft_text)
