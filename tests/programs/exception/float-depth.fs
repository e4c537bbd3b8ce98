\ A throw gives the floating-point stack the depth that its catch saw.
: grows 1e 2e 3 throw ;
9e ' grows catch . fdepth . f. cr  \ expect: 3 1 9.
: nested 5e ['] grows catch fdepth . throw ;
' nested catch . fdepth . cr  \ expect: 1 3 0
: plain 4 throw ;  : works 1e ;
' works catch .  ' plain catch . fdepth . cr  \ expect: 0 4 1
