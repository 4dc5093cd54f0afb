# Run by cpack on the staged files: adds the reader's entry for the system's pcscd, and compresses
# the man pages, as Debian has them.
set(entries ${CPACK_TEMPORARY_DIRECTORY}/etc/reader.conf.d)
configure_file(${CPACK_TEMPORARY_DIRECTORY}/${CPACK_VUICC_READER_ENTRY} ${entries}/vuicc COPYONLY)
file(GLOB pages ${CPACK_TEMPORARY_DIRECTORY}/usr/share/man/man?/*.?)
execute_process(COMMAND gzip -9n ${pages} COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND chmod -R u=rwX,go=rX ${CPACK_TEMPORARY_DIRECTORY} COMMAND_ERROR_IS_FATAL ANY)
