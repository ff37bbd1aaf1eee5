weft_library(crf PUBLIC weft_common weft_context)
