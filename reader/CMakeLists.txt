vuicc_layer(vuicc_reader AS reader DIRECTORY . EXCLUDE "/reader/driver/"
  EXPORTS vuicc_card USES PkgConfig::event PkgConfig::nfc Threads::Threads)
