weft_library(bilanguage PUBLIC weft_corpus)
