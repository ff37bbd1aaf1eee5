find_package(ICU REQUIRED COMPONENTS uc i18n data)
find_package(LibLZMA REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)
weft_library(io
  PUBLIC weft_base
  PRIVATE ICU::uc ICU::i18n ICU::data LibLZMA::LibLZMA ZLIB::ZLIB PkgConfig::zstd)
