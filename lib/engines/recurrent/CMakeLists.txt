find_package(hwy REQUIRED)
# BLIS, since OpenBLAS is slower on small batches and oneDNN would add 39 MB to the package. It is
# the single-threaded build, which many threads may call at once. It is linked statically, so that
# the server, which never calls it, does not need it installed.
find_library(BLIS_LIBRARY NAMES libblis.a blis PATH_SUFFIXES blis-serial REQUIRED)
find_path(BLIS_INCLUDE blis.h PATH_SUFFIXES blis-serial blis REQUIRED)
weft_library(recurrent PUBLIC weft_common PRIVATE hwy::hwy ${BLIS_LIBRARY})
target_include_directories(weft_recurrent SYSTEM PRIVATE ${BLIS_INCLUDE})
# Highway's dispatch allows one file in a translation unit.
set_source_files_properties(integer_products.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
