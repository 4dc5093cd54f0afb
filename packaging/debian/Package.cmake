# 'cpack' in the build directory makes the .deb. It installs under /usr, whatever the prefix.
set(CPACK_GENERATOR DEB)
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The vuicc project")
set(CPACK_PACKAGE_DESCRIPTION "A USIM, ISIM, SIM and R-UIM in software, for testing modems, core networks
and SIM tools without plastic. The package registers a reader with pcscd,
into which any local user can insert cards.")

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION utils)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libpcap0.8)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS pcscd)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "opensc, pcsc-tools, python3 (>= 3.11), python3-pytest")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA conffiles triggers preinst postinst prerm postrm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${CMAKE_CURRENT_LIST_DIR}/)

# Only the package writes to /etc: after a plain install, 'vuicc serve --register' does that.
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/Stage.cmake)
set(CPACK_VUICC_READER_ENTRY usr/${CMAKE_INSTALL_DATADIR}/vuicc/reader.conf)

include(CPack)
