weft_library(nbest PUBLIC weft_text PRIVATE PkgConfig::rapidjson)
