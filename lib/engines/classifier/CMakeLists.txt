weft_library(classifier PUBLIC weft_common weft_context)
