weft_library(tune PUBLIC weft_feature weft_metrics weft_nbest)
