pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
weft_library(base
  PUBLIC absl::status absl::statusor absl::strings absl::str_format absl::span absl::time
         absl::flat_hash_map absl::flat_hash_set absl::function_ref Threads::Threads
  PRIVATE PkgConfig::xxhash)
