find_library(STEMMER_LIBRARY stemmer REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(hwy REQUIRED)
weft_library(classes PUBLIC weft_corpus PRIVATE ${STEMMER_LIBRARY} ICU::uc hwy::hwy)
