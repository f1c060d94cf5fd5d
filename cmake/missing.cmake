# Gathers all that is missing, so that one message has the one line that installs it.
macro(need found name package)
  if(NOT ${found})
    list(APPEND missing_names ${name})
    list(APPEND missing_packages ${package})
  endif()
endmacro()

function(stop_if_missing)
  if(missing_names)
    list(REMOVE_DUPLICATES missing_names)
    list(REMOVE_DUPLICATES missing_packages)
    list(JOIN missing_names ", " names)
    list(JOIN missing_packages " " packages)
    message(FATAL_ERROR "pial cannot be built without: ${names}. On Debian and Ubuntu, run\n"
      "  sudo apt-get install ${packages}\n"
      "For copies of your own, add their folders to CMAKE_PREFIX_PATH.")
  endif()
endfunction()
