weft_library(lm PUBLIC weft_text weft_classes weft_feature)
