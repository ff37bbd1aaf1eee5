find_library(STEMMER_LIBRARY stemmer REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
weft_library(classes PUBLIC weft_text PRIVATE ${STEMMER_LIBRARY} ICU::uc)
