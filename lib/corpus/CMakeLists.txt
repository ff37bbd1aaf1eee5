find_package(EXPAT REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc i18n data)
weft_library(corpus
  PUBLIC weft_text
  PRIVATE EXPAT::EXPAT ICU::uc ICU::i18n ICU::data PkgConfig::rapidjson)
