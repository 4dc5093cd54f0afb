vuicc_layer(vuicc_text AS formats/text DIRECTORY formats/text EXPORTS vuicc_base USES vuicc_crypto)

# Scripts and the links to real readers are layers of their own, so that libvuicc needs none of their
# libraries.
set(scripts "/terminal/script/script[^/]*\\.c$")
set(reader_links "/terminal/link/link_(pcsc|nfc)\\.c$")
vuicc_layer(vuicc_terminal AS terminal DIRECTORY terminal EXCLUDE "${scripts}|${reader_links}"
  EXPORTS vuicc_apdu vuicc_crypto vuicc_text USES vuicc_card)
vuicc_layer(vuicc_scripts AS terminal DIRECTORY terminal ONLY ${scripts}
  EXPORTS vuicc_terminal USES PkgConfig::pcre2)
vuicc_layer(vuicc_reader_links AS terminal DIRECTORY terminal ONLY ${reader_links}
  EXPORTS vuicc_terminal USES vuicc_reader PkgConfig::pcsc PkgConfig::nfc)

# The network sees no card: it reaches one through a terminal link.
vuicc_layer(vuicc_network AS network DIRECTORY network
  EXPORTS vuicc_terminal vuicc_sqlite PkgConfig::jansson USES m)

vuicc_layer(vuicc_provision AS provision DIRECTORY provision
  EXPORTS vuicc_card vuicc_network)

vuicc_layer(vuicc_verify AS verify DIRECTORY verify
  EXPORTS vuicc_card vuicc_network USES Threads::Threads)

vuicc_layer(vuicc_formats AS formats DIRECTORY formats EXCLUDE "/formats/text/"
  EXPORTS vuicc_card vuicc_terminal
  USES vuicc_sqlite PkgConfig::jansson PkgConfig::yaml ${CSV_LIBRARY})

vuicc_layer(vuicc_conform AS conform DIRECTORY conform
  EXPORTS vuicc_terminal USES vuicc_card vuicc_network vuicc_scripts)

vuicc_layer(vuicc_bench AS bench DIRECTORY bench
  EXPORTS vuicc_terminal
  USES vuicc_reader vuicc_reader_links PkgConfig::jansson PkgConfig::pcsc PkgConfig::sqlite)

vuicc_layer(vuicc_cli AS cli DIRECTORY cli EXCLUDE "/cli/main\\.c$"
  EXPORTS vuicc_card vuicc_reader vuicc_reader_links vuicc_network vuicc_provision vuicc_formats
          vuicc_scripts vuicc_conform vuicc_verify vuicc_bench PkgConfig::jansson
  USES PkgConfig::edit PkgConfig::event Threads::Threads)

add_subdirectory(library)

add_executable(vuicc cli/main.c)
target_compile_options(vuicc PRIVATE ${VUICC_WARNINGS})
target_link_libraries(vuicc PRIVATE vuicc_cli)
if(VUICC_SANITIZE AND CMAKE_C_COMPILER_ID STREQUAL GNU)
  # The tests start it thousands of times, and it starts sooner with the runtimes linked in and
  # nothing to relocate.
  target_link_options(vuicc PRIVATE -static-libasan -static-libubsan -no-pie)
endif()
install(TARGETS vuicc)

file(RELATIVE_PATH to_libdir ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH to_datadir ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR})
set_source_files_properties(cli/installed.c PROPERTIES COMPILE_DEFINITIONS
  "BIN_TO_LIB=\"${to_libdir}\";BIN_TO_DATA=\"${to_datadir}\"")
