# What a wheel holds besides python/pial: the library, inside the package, and the program.
if(SKBUILD)
  install(PROGRAMS $<TARGET_FILE:pial_shared> DESTINATION pial RENAME libpial.so COMPONENT wheel)
  install(PROGRAMS $<TARGET_FILE:pial> DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT wheel)
endif()

# auditwheel takes in only what is linked. So each library that is opened at first use gets a carrier
# that links it and is otherwise empty, and src/base/late.c opens that.
if(PIAL_CARRIERS)
  file(CONFIGURE OUTPUT empty.c CONTENT "typedef int nothing;\n")
  foreach(library libcairo.so.2 libmicrohttpd.so.12)
    add_library(carrier-${library} MODULE ${PROJECT_BINARY_DIR}/empty.c)
    set_target_properties(carrier-${library} PROPERTIES PREFIX "" SUFFIX "")
    target_link_libraries(carrier-${library} PRIVATE -Wl,--no-as-needed -l:${library})
    install(TARGETS carrier-${library} DESTINATION pial COMPONENT wheel)
    add_dependencies(pial_shared carrier-${library})
  endforeach()
  set_source_files_properties(src/base/late.c PROPERTIES COMPILE_DEFINITIONS CARRIER_PREFIX="carrier-")
  # auditwheel moves the program to pial.scripts/, beside pial/.
  set_target_properties(pial PROPERTIES BUILD_RPATH $ORIGIN/../pial)
  set_target_properties(pial_shared PROPERTIES BUILD_RPATH $ORIGIN)
endif()
