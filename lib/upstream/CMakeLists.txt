find_package(CURL REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc data)
pkg_check_modules(regex REQUIRED IMPORTED_TARGET re2)
weft_library(upstream
  PUBLIC weft_model
  PRIVATE CURL::libcurl ICU::uc ICU::data PkgConfig::rapidjson PkgConfig::regex)
