find_package(ICU REQUIRED COMPONENTS uc i18n data)
# Not under the name re2: gRPC takes re2_FOUND to mean that its own target exists.
pkg_check_modules(regex REQUIRED IMPORTED_TARGET re2)
pkg_check_modules(md4c REQUIRED IMPORTED_TARGET md4c)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)
weft_library(text
  PUBLIC weft_io
  PRIVATE ICU::uc ICU::i18n ICU::data PkgConfig::md4c PkgConfig::regex PkgConfig::zstd)
