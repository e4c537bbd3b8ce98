4 set-precision  12345.678e fdup f. fdup fs. fe. cr  \ expect: 12350. 1.235E4 12.35E3
0.00012e fdup f. fdup fs. fe.  0e f. 0e fs. cr  \ expect: 0.00012 1.200E-4 120.0E-6 0. 0.000E0
-9.996e pad 3 represent . . . pad 3 type cr  \ expect: -1 -1 2 100
s" 1.5" >float . f.  s" 2d3" >float . f.  s" 1-2" >float . f. cr  \ expect: -1 1.5 -1 2000. -1 0.01
s" 1,5" >float .  s" inf" >float .  s" e" >float .  s" 1e+-2" >float . cr  \ expect: 0 0 0 0
pi 7 3 1 f.rdp  1e9 7 3 1 f.rdp  1e9 2 0 0 f.rdp cr  \ expect:   3.1421.000E9**
