weft_library(combined PUBLIC weft_classifier weft_crf)
# Lets square roots be taken a vector at a time. No result changes.
target_compile_options(weft_combined PRIVATE -fno-math-errno)
