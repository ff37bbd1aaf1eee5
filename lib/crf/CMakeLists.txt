weft_library(crf PUBLIC weft_classes weft_context weft_feature weft_lattice weft_lm)
