# A folder includes only from the rows above its own.
foreach(folder
    base
    text
    classes align metrics nbest context feature
    lm phrase bilanguage
    lattice
    crf classify transducer
    search rescore tune
    model)
  add_subdirectory(${folder})
endforeach()
