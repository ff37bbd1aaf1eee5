find_package(ICU REQUIRED COMPONENTS uc i18n data)
# Not under the name re2: gRPC takes re2_FOUND to mean that its own target exists.
pkg_check_modules(regex REQUIRED IMPORTED_TARGET re2)
pkg_check_modules(md4c REQUIRED IMPORTED_TARGET md4c)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)
find_library(STEMMER_LIBRARY stemmer REQUIRED)
weft_library(text
  PUBLIC weft_io
  PRIVATE ICU::uc ICU::i18n ICU::data PkgConfig::md4c PkgConfig::regex PkgConfig::zstd
          ${STEMMER_LIBRARY})

# A saved memory is indexed by hashes of tokens, and records a digest of the code that made them.
# After any change to that code, older memories are indexed again as they load.
file(GLOB tokenizer_files CONFIGURE_DEPENDS tokenize/*.cc tokenize/*.h)
list(APPEND tokenizer_files ${CMAKE_CURRENT_SOURCE_DIR}/memory/pair_store.cc
                            ${PROJECT_SOURCE_DIR}/lib/io/normalize.cc)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${tokenizer_files})
set(tokenizer_digest "")
foreach(path IN LISTS tokenizer_files)
  file(SHA256 ${path} file_digest)
  string(SHA256 tokenizer_digest ${tokenizer_digest}${file_digest})
endforeach()
set_property(SOURCE memory/pair_store.cc
             PROPERTY COMPILE_DEFINITIONS WEFT_TOKENIZER_DIGEST="${tokenizer_digest}")
