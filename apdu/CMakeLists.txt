vuicc_layer(vuicc_apdu AS apdu DIRECTORY .)
