# One program for each tests/FOLDER/test_NAME.c, as the target test_FOLDER_NAME.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC pial_static PkgConfig::CMOCKA)

file(GLOB_RECURSE tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c)
foreach(file ${tests})
  string(REGEX REPLACE "/(test_)?" "_" name "test_${file}")
  string(REGEX REPLACE "\\.c$" "" name ${name})
  add_executable(${name} ${file})
  target_link_libraries(${name} PRIVATE test_support)
  add_test(NAME ${name} COMMAND ${name})
  # A test of vector loops says so, and runs on the narrower kernels too.
  file(STRINGS ${file} every_isa REGEX "every instruction set")
  if(every_isa)
    foreach(isa scalar avx2)
      add_test(NAME ${name}_${isa} COMMAND ${name})
      set_tests_properties(${name}_${isa} PROPERTIES ENVIRONMENT PIAL_ISA=${isa} SKIP_RETURN_CODE 77)
    endforeach()
  endif()
endforeach()

if(TARGET test_faults_memory)
  target_link_options(test_faults_memory PRIVATE LINKER:--wrap=calloc) # it fails each in turn
endif()

add_executable(kernels_agree kernels/agree.c)
target_link_libraries(kernels_agree PRIVATE pial_static)
add_test(NAME kernels_agree COMMAND kernels_agree)

# Holds the example to the compiler's warnings and the linter; tests/install runs it.
add_library(c_example OBJECT ../examples/c_example.c)
target_link_libraries(c_example PRIVATE pial_settings)

# Built here so that the warnings and the linter see it; its benchmark builds its own.
add_executable(call_from_c ../bench/peers/call_from_c.c)
target_link_libraries(call_from_c PRIVATE pial_static)
