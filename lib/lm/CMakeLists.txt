weft_library(lm PUBLIC weft_classes PRIVATE PkgConfig::rapidjson)
