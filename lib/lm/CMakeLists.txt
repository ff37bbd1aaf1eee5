weft_library(lm PUBLIC weft_classes)
target_include_directories(weft_lm SYSTEM PRIVATE ${RAPIDJSON_INCLUDE_DIR})
