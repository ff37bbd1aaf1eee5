weft_library(build PUBLIC weft_model weft_upstream)
