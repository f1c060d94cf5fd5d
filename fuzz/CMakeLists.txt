# The fuzz targets. Any compiler replays their cases; clang with
# -DPIAL_SANITIZE=address,undefined,fuzzer-no-link also builds the fuzzer.
add_library(fuzz_targets STATIC case.c hdf5_edits.c targets.c ../cli/arguments.c)
target_include_directories(fuzz_targets PRIVATE ../cli)
target_link_libraries(fuzz_targets PUBLIC pial_static)

add_library(fuzzer_main OBJECT fuzzer.c)
target_link_libraries(fuzzer_main PUBLIC fuzz_targets)
if(PIAL_SANITIZE MATCHES fuzzer)
  add_executable(pial_fuzz)
  target_link_libraries(pial_fuzz PRIVATE fuzzer_main)
  target_link_options(pial_fuzz PRIVATE -fsanitize=fuzzer)
endif()

add_executable(pial_replay replay.c)
target_link_libraries(pial_replay PRIVATE fuzz_targets)
add_test(NAME fuzz_replay COMMAND pial_replay ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(fuzz_replay PROPERTIES TIMEOUT 300)
