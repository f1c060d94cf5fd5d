# What `make install` and the .deb hold. No file names the prefix, so the tree can be moved.
include(CMakePackageConfigHelpers)
set(staged ${PROJECT_BINARY_DIR}/staged)
file(MAKE_DIRECTORY ${staged})

add_executable(pial-manuals cli/manuals/main.c cli/manuals/man.c cli/manuals/completion.c
  cli/wording.c)
target_link_libraries(pial-manuals PRIVATE pial_static)
add_custom_command(OUTPUT ${staged}/man1/pial.1 DEPENDS pial-manuals
  COMMAND ${CMAKE_COMMAND} -E rm -rf man1
  COMMAND ${CMAKE_COMMAND} -E make_directory man1
  COMMAND pial-manuals
  WORKING_DIRECTORY ${staged} COMMENT "Writing the man pages and the completions")

# Joined into one object, the archive can hide its inner names (`commands`, `formats`) from a user's.
add_custom_command(OUTPUT ${staged}/libpial.a DEPENDS pial_static
  COMMAND ${CMAKE_LINKER} -r --whole-archive $<TARGET_FILE:pial_static> -o pial.o
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden --strip-debug pial.o
  COMMAND ${CMAKE_AR} rcs libpial.a pial.o
  WORKING_DIRECTORY ${staged} COMMENT "Making the static library")
add_custom_target(pial_installed ALL DEPENDS ${staged}/man1/pial.1 ${staged}/libpial.a)

get_filename_component(blas_folder ${PIAL_BLAS} DIRECTORY)
set(static_needs -Wl,-rpath,${blas_folder} ${PIAL_BLAS} ${LIBRARIES_LDFLAGS} ${OpenMP_C_FLAGS}
  -ldl -lm)
list(JOIN static_needs " " static_flags)
file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/pial.pc.in ${staged}/pial.pc @ONLY)
configure_file(cmake/pial-config.cmake.in ${staged}/pial-config.cmake @ONLY)
write_basic_package_version_file(${staged}/pial-config-version.cmake COMPATIBILITY SameMajorVersion)

set(data ${CMAKE_INSTALL_DATADIR})
install(TARGETS pial pial_shared)
install(DIRECTORY include/pial TYPE INCLUDE)
install(FILES ${staged}/libpial.a TYPE LIB)
install(FILES ${staged}/pial.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES ${staged}/pial-config.cmake ${staged}/pial-config-version.cmake
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/pial)
install(FILES ${staged}/pial.bash DESTINATION ${data}/bash-completion/completions RENAME pial)
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/manual)
install(FILES CITATION.cff TYPE DOC)
if(NOT PIAL_DEB) # which has its own places and forms for these
  install(DIRECTORY ${staged}/man1 TYPE MAN)
  install(FILES ${staged}/pial.zsh DESTINATION ${data}/zsh/site-functions RENAME _pial)
  install(FILES LICENSE TYPE DOC)
endif()

# The Python package loads the library that lies beside it.
set(PIAL_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Python's packages, under the prefix")
file(RELATIVE_PATH to_library ${CMAKE_INSTALL_PREFIX}/${PIAL_PYTHON_DIR}/pial
  ${CMAKE_INSTALL_FULL_LIBDIR}/libpial.so.${PROJECT_VERSION})
file(CREATE_LINK ${to_library} ${staged}/libpial.so SYMBOLIC)
install(DIRECTORY python/pial DESTINATION ${PIAL_PYTHON_DIR} PATTERN __pycache__ EXCLUDE)
install(FILES ${staged}/libpial.so DESTINATION ${PIAL_PYTHON_DIR}/pial)
