find_package(EXPAT REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc i18n data)
pkg_check_modules(zip REQUIRED IMPORTED_TARGET libzip)
weft_library(corpus
  PUBLIC weft_text
  PRIVATE EXPAT::EXPAT ICU::uc ICU::i18n ICU::data PkgConfig::zip PkgConfig::rapidjson)
