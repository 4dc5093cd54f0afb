set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# The build tree has the shape of an installation, so the program finds its driver and vectors by
# the same relative paths in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_BINDIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_LIBDIR})
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_DATADIR}/vuicc)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/vectors
     ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_DATADIR}/vuicc/vectors SYMBOLIC)

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 VUICC_VERSION="${PROJECT_VERSION}")
add_compile_options(-ffunction-sections -fdata-sections -fstack-protector-strong)
add_link_options(LINKER:--gc-sections LINKER:--as-needed)

set(VUICC_WARNINGS -Wall -Wextra -Wconversion -Wshadow -Wvla -Wformat=2 -Wmissing-prototypes
                   -Wstrict-prototypes -Wno-format-truncation)
if(CMAKE_C_COMPILER_ID MATCHES Clang)
  list(REMOVE_ITEM VUICC_WARNINGS -Wno-format-truncation)
  list(APPEND VUICC_WARNINGS -Wno-missing-field-initializers)
endif()
if(VUICC_WERROR)
  list(APPEND VUICC_WARNINGS -Werror)
endif()

# Link to this to be instrumented. The pcscd driver does not: pcscd has no sanitizer runtime.
add_library(vuicc_sanitizers INTERFACE)
if(VUICC_SANITIZE)
  set(sanitize -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_compile_options(vuicc_sanitizers INTERFACE ${sanitize})
  target_link_options(vuicc_sanitizers INTERFACE ${sanitize})
endif()
if(VUICC_FUZZ)
  target_compile_options(vuicc_sanitizers INTERFACE -fsanitize=fuzzer-no-link)
  target_link_options(vuicc_sanitizers INTERFACE -fsanitize=fuzzer-no-link)
endif()
