# The .deb, for the Debian or Ubuntu release that builds it.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The pial maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "The command, the C library and the Python module, for ECoG, depth electrodes,
EEG and MEG. It is research software, and no medical device.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-openmp, libcairo2, libmicrohttpd12")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
