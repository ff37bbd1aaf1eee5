find_package(EXPAT REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc i18n data)
find_package(LibLZMA REQUIRED)
find_package(ZLIB REQUIRED)
# gRPC takes a cached re2_FOUND to mean that its own re2 target exists.
unset(re2_FOUND CACHE)
pkg_check_modules(regex REQUIRED IMPORTED_TARGET re2)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)
weft_library(text
  PUBLIC weft_base
  PRIVATE EXPAT::EXPAT ICU::uc ICU::i18n ICU::data LibLZMA::LibLZMA ZLIB::ZLIB PkgConfig::regex
          PkgConfig::zstd)
