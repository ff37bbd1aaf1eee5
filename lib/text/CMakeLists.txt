find_package(EXPAT REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc i18n data)
find_package(LibLZMA REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)
weft_library(text
  PUBLIC weft_base
  PRIVATE EXPAT::EXPAT ICU::uc ICU::i18n ICU::data LibLZMA::LibLZMA ZLIB::ZLIB PkgConfig::re2
          PkgConfig::zstd)
