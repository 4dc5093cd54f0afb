# Run by cpack on the staged files: adds the reader's entry for the system's pcscd.
set(entries ${CPACK_TEMPORARY_DIRECTORY}/etc/reader.conf.d)
configure_file(${CPACK_TEMPORARY_DIRECTORY}/${CPACK_VUICC_READER_ENTRY} ${entries}/vuicc COPYONLY)
execute_process(COMMAND chmod -R u=rwX,go=rX ${CPACK_TEMPORARY_DIRECTORY} COMMAND_ERROR_IS_FATAL ANY)
