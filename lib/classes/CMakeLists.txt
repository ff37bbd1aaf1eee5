find_package(ICU REQUIRED COMPONENTS uc)
find_package(hwy REQUIRED)
weft_library(classes PUBLIC weft_corpus PRIVATE ICU::uc hwy::hwy)
