find_path(RAPIDJSON_INCLUDE_DIR rapidjson/document.h REQUIRED)
weft_library(nbest PUBLIC weft_text)
target_include_directories(weft_nbest SYSTEM PRIVATE ${RAPIDJSON_INCLUDE_DIR})
