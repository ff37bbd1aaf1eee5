# Tests that run the real programs. Each subfolder is one test program.
foreach(suite trainer service)
  file(GLOB sources CONFIGURE_DEPENDS ${suite}/*.cc)
  if(sources)
    weft_test(e2e_${suite}_test SOURCES ${sources} DEPS weft_text)
    add_dependencies(e2e_${suite}_test weft-train)
  endif()
endforeach()
