find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(hwy REQUIRED)
weft_library(align PUBLIC weft_corpus PRIVATE ICU::uc ICU::i18n hwy::hwy)
# The loops over a sentence pair's cells are written for the compiler's vectoriser.
target_compile_options(weft_align PRIVATE -ftree-vectorize)
