weft_library(tune PUBLIC weft_decode weft_learn weft_metrics)
