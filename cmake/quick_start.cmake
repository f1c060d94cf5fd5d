# Debian's shared HDF5 loads some thirty network libraries, and its LAPACKE a second BLAS: half of a
# short command's time. Where their static archives link, the program takes those instead. The
# shared library cannot: Debian's libhdf5.a is not position-independent.
option(PIAL_QUICK_START "Link HDF5 and LAPACKE into the program; packagers turn it off" ON)
find_library(PIAL_HDF5_ARCHIVE libhdf5.a HINTS ${LIBRARIES_LIBRARY_DIRS} NO_DEFAULT_PATH)
find_library(PIAL_LAPACKE_ARCHIVE liblapacke.a)
find_library(PIAL_SZIP sz)
if(PIAL_QUICK_START AND PIAL_HDF5_ARCHIVE AND PIAL_LAPACKE_ARCHIVE AND PIAL_SZIP)
  include(CheckCSourceCompiles)
  set(archives ${PIAL_HDF5_ARCHIVE} ${PIAL_LAPACKE_ARCHIVE} ${PIAL_SZIP})
  set(CMAKE_REQUIRED_LIBRARIES ${archives} ${PIAL_DEPENDENCIES})
  set(CMAKE_REQUIRED_QUIET ON)
  check_c_source_compiles([[
    #include <hdf5.h>
    #include <lapacke.h>
    int main(void) { return H5Fopen("", 0, 0) < LAPACKE_spotrf_work(0, 0, 0, 0, 0); }
  ]] PIAL_ARCHIVES_LINK)
  if(PIAL_ARCHIVES_LINK)
    target_link_libraries(pial PRIVATE ${archives})
  endif()
endif()
