# cmake -DPROGRAM=PATH -DSHARE=DIR -P write_manuals.cmake
# Has the program write its man pages and completions into DIR, laid out as they are installed.
get_filename_component(name ${PROGRAM} NAME)
file(REMOVE_RECURSE ${SHARE})

file(MAKE_DIRECTORY ${SHARE}/man/man1)
execute_process(COMMAND ${PROGRAM} --man-pages ${SHARE}/man/man1 COMMAND_ERROR_IS_FATAL ANY)
file(GLOB pages ${SHARE}/man/man1/*.1)
execute_process(COMMAND gzip -9n ${pages} COMMAND_ERROR_IS_FATAL ANY)

function(write_completion shell folder file)
  file(MAKE_DIRECTORY ${SHARE}/data/${folder})
  execute_process(COMMAND ${PROGRAM} --completion ${shell}
                  OUTPUT_FILE ${SHARE}/data/${folder}/${file} COMMAND_ERROR_IS_FATAL ANY)
endfunction()
write_completion(bash bash-completion/completions ${name})
write_completion(zsh zsh/site-functions _${name})
write_completion(fish fish/vendor_completions.d ${name}.fish)

file(TOUCH ${SHARE}.stamp)
