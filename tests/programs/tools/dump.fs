s\" Hello, dump\n\x00\xffxyz" save-mem dump
\ expect: 020000000000  48 65 6C 6C 6F 2C 20 64 75 6D 70 0A 00 FF 78 79  Hello, dump...xy
\ expect: 020000000010  7A                                               z
