find_package(ICU REQUIRED COMPONENTS uc i18n data)
find_package(LibArchive REQUIRED)
find_package(ZLIB REQUIRED)
weft_library(io
  PUBLIC weft_base
  PRIVATE ICU::uc ICU::i18n ICU::data LibArchive::LibArchive PkgConfig::rapidjson ZLIB::ZLIB)
