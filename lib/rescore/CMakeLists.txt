weft_library(rescore PUBLIC weft_feature)
