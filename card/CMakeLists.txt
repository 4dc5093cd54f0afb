# The two parts that the network side shares with the card are targets of their own.
vuicc_layer(vuicc_crypto AS card/crypto DIRECTORY crypto
  EXPORTS vuicc_apdu USES PkgConfig::crypto Threads::Threads)
vuicc_layer(vuicc_sqlite AS card/store/sqlite DIRECTORY store/sqlite
  EXPORTS vuicc_apdu PkgConfig::sqlite)

vuicc_layer(vuicc_card AS card DIRECTORY . EXCLUDE "/card/(crypto/|store/sqlite/|vuicc\\.c$)"
  EXPORTS vuicc_apdu vuicc_crypto USES vuicc_sqlite Threads::Threads)
