# vuicc_layer(<target> AS <include prefix> DIRECTORY <dir> [EXCLUDE <regex>]
#             [EXPORTS <target>...] [USES <target>...])
#
# Compiles the C files under <dir> as one layer. Its include path holds a single symbolic link,
# <include prefix>, so a layer can name its own headers and those of the layers it lists, and no
# others. EXPORTS are seen by the layer's users as well; USES are only linked for them.
function(vuicc_layer target)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "AS;DIRECTORY;EXCLUDE" "EXPORTS;USES")
  get_filename_component(directory ${layer_DIRECTORY} ABSOLUTE)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${directory}/*.c)
  if(layer_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX ${layer_EXCLUDE})
  endif()

  set(view ${PROJECT_BINARY_DIR}/views/${target})
  get_filename_component(parent ${view}/${layer_AS} DIRECTORY)
  file(MAKE_DIRECTORY ${parent})
  file(CREATE_LINK ${directory} ${view}/${layer_AS} SYMBOLIC)
  if(NOT sources)
    add_library(${target} INTERFACE)
    target_include_directories(${target} INTERFACE ${view})
    target_link_libraries(${target} INTERFACE ${layer_EXPORTS})
    return()
  endif()

  add_library(${target}_objects OBJECT ${sources})
  target_include_directories(${target}_objects PRIVATE ${view})
  target_compile_options(${target}_objects PRIVATE ${VUICC_WARNINGS})
  target_link_libraries(${target}_objects PRIVATE vuicc_sanitizers ${layer_EXPORTS} ${layer_USES})

  add_library(${target} INTERFACE)
  target_include_directories(${target} INTERFACE ${view})
  target_link_libraries(${target} INTERFACE $<TARGET_OBJECTS:${target}_objects> vuicc_sanitizers
                        ${layer_EXPORTS})
  foreach(used IN LISTS layer_USES)
    target_link_libraries(${target} INTERFACE $<LINK_ONLY:${used}>)
  endforeach()
  add_dependencies(${target} ${target}_objects)
endfunction()
