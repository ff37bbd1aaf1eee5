weft_library(common PUBLIC weft_align weft_bilanguage weft_check weft_learn weft_tune absl::bind_front)
