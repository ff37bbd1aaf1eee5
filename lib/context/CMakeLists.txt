weft_library(context PUBLIC weft_corpus)
