set(PIAL_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
if(PIAL_SANITIZE)
  set(CMAKE_C_FLAGS_RELWITHDEBINFO "-O1 -g1") # compiles in half the time, and hides less
  add_compile_options(-fsanitize=${PIAL_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${PIAL_SANITIZE})
  if(CMAKE_C_COMPILER_ID STREQUAL GNU AND PIAL_SANITIZE MATCHES undefined)
    # Clang counts this check as one of `undefined`.
    add_compile_options(-fsanitize=float-cast-overflow -fno-sanitize-recover=all)
  endif()
endif()
