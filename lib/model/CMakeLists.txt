set(parts)
foreach(part classes align metrics nbest context feature lm phrase bilanguage lattice crf classify
        transducer search rescore tune)
  if(TARGET weft_${part})
    list(APPEND parts weft_${part})
  endif()
endforeach()
weft_library(model PUBLIC ${parts})
