weft_library(phrase PUBLIC weft_text weft_classes weft_align)
# Lets square roots be taken a vector at a time. No result changes.
target_compile_options(weft_phrase PRIVATE -fno-math-errno)
