find_package(ICU REQUIRED COMPONENTS uc)
weft_library(metrics PUBLIC weft_base PRIVATE ICU::uc)
