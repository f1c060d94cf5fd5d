# The .deb, for the Debian or Ubuntu release that builds it. Its maintainer is whoever builds it.
set(maintainer "The pial maintainers")
if(DEFINED ENV{DEBEMAIL} AND DEFINED ENV{DEBFULLNAME})
  set(maintainer "$ENV{DEBFULLNAME} <$ENV{DEBEMAIL}>")
endif()

set(debian ${PROJECT_SOURCE_DIR}/cmake/debian)
execute_process(COMMAND date --rfc-email OUTPUT_VARIABLE today OUTPUT_STRIP_TRAILING_WHITESPACE)
configure_file(${debian}/changelog.in ${staged}/changelog @ONLY)
add_custom_target(pial_packed ALL
  COMMAND ${CMAKE_COMMAND} -E rm -rf packed
  COMMAND ${CMAKE_COMMAND} -E copy_directory man1 packed/man1
  COMMAND ${CMAKE_COMMAND} -E copy changelog packed
  COMMAND gzip -9 --no-name --force --recursive packed
  WORKING_DIRECTORY ${staged})
add_dependencies(pial_packed pial_installed)
install(DIRECTORY ${staged}/packed/man1 TYPE MAN)
install(FILES ${staged}/packed/changelog.gz ${debian}/copyright TYPE DOC)
install(FILES ${staged}/pial.zsh DESTINATION share/zsh/vendor-completions RENAME _pial)
install(FILES ${debian}/lintian-overrides DESTINATION share/lintian/overrides RENAME pial)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT ${maintainer})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "The command, the C library and the Python module, for ECoG, depth electrodes,
EEG and MEG. It is research software, and no medical device.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libopenblas0-openmp, libcairo2, libmicrohttpd12, python3:any (>= 3.10), python3-numpy")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
file(CONFIGURE OUTPUT ${staged}/shlibs CONTENT "libpial 0 pial (>= ${PROJECT_VERSION})\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${staged}/shlibs
  ${debian}/triggers ${debian}/postinst ${debian}/prerm)
include(CPack)
