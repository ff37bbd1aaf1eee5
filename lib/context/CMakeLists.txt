find_package(ICU REQUIRED COMPONENTS uc)
weft_library(context PUBLIC weft_text PRIVATE ICU::uc)
