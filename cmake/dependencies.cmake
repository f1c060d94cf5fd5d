# Finds the libraries, and lists them in PIAL_DEPENDENCIES.
set(linked lapacke sleef hdf5 fftw3 zlib expat jansson)
set(opened_late cairo libmicrohttpd) # see src/base/late.h
set(modules ${linked} ${opened_late})
set(packages liblapacke-dev libsleef-dev libhdf5-dev libfftw3-dev zlib1g-dev libexpat1-dev
  libjansson-dev libcairo2-dev libmicrohttpd-dev)
find_package(PkgConfig QUIET)
need(PKG_CONFIG_FOUND pkg-config pkg-config)
foreach(module package IN ZIP_LISTS modules packages)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(HAS_${module} QUIET ${module})
  endif()
  need(HAS_${module}_FOUND ${module} ${package})
endforeach()
find_package(OpenMP QUIET COMPONENTS C)
need(OpenMP_C_FOUND OpenMP libomp-dev)

# OpenBLAS's OpenMP build shares pial's threads, where its pthread build would compete with them.
# Debian installs the two side by side, so ask for it by its folder.
find_library(PIAL_BLAS NAMES openblaso openblas cblas blas PATH_SUFFIXES openblas-openmp
  DOC "A BLAS with the CBLAS interface")
find_path(PIAL_BLAS_INCLUDE cblas.h PATH_SUFFIXES openblas-openmp openblas)
need(PIAL_BLAS BLAS libopenblas-openmp-dev)
need(PIAL_BLAS_INCLUDE cblas.h libopenblas-openmp-dev)

set(font_folders PATH_SUFFIXES share/fonts/truetype/dejavu share/fonts/dejavu-sans-fonts
  share/fonts/dejavu share/fonts/truetype share/fonts/TTF fonts)
find_file(PIAL_FONT DejaVuSans.ttf ${font_folders} DOC "The font of the figures")
find_file(PIAL_BOLD_FONT DejaVuSans-Bold.ttf ${font_folders} DOC "The font of their titles")
need(PIAL_FONT "DejaVu Sans" fonts-dejavu-core)
need(PIAL_BOLD_FONT "DejaVu Sans" fonts-dejavu-core)

if(PIAL_WEB)
  find_program(PIAL_NODE NAMES node nodejs)
  find_program(PIAL_NPM npm)
  need(PIAL_NODE Node.js nodejs)
  need(PIAL_NPM npm npm)
endif()
stop_if_missing()

pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET ${linked})
pkg_check_modules(LATE REQUIRED ${opened_late})
target_include_directories(PkgConfig::LIBRARIES INTERFACE ${LATE_INCLUDE_DIRS})
include_directories(SYSTEM ${PIAL_BLAS_INCLUDE})

set(PIAL_DEPENDENCIES ${PIAL_BLAS} PkgConfig::LIBRARIES OpenMP::OpenMP_C ${CMAKE_DL_LIBS} m)
