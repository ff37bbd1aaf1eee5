# A folder includes only from the rows above its own.
foreach(folder
    base
    io learn
    text
    corpus
    classes align bilanguage context metrics nbest
    lm
    decode
    check tune
    engines/common
    engines/crf engines/classifier engines/fst engines/recurrent
    engines/combined
    engines/registry
    model
    upstream
    build)
  add_subdirectory(${folder})
endforeach()
