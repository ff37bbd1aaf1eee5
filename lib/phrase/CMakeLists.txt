weft_library(phrase PUBLIC weft_text weft_classes weft_align)
