weft_library(registry PUBLIC weft_combined weft_fst weft_recurrent)
