weft_library(classify
  PUBLIC weft_bilanguage weft_context weft_feature
  PRIVATE weft_lattice weft_metrics)
