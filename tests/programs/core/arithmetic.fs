\ Cells have 64 bits and wrap; division rounds down.
7 2 /mod . .  -7 2 /mod . .  7 -2 /mod . . cr  \ expect: 3 1 -4 1 -4 -1
-7 s>d 2 sm/rem . .  -7 s>d 2 fm/mod . . cr    \ expect: -3 -1 -4 1
-1 u.  1 63 lshift 1- dup . 1+ . cr            \ expect: 18446744073709551615 9223372036854775807 -9223372036854775808
1 62 lshift 12 16 */ . cr                      \ expect: 3458764513820540928
-1 -1 um* u. u. cr                             \ expect: 18446744073709551614 1
-5 2/ .  -1 60 rshift .  1 64 lshift . cr      \ expect: -3 15 0
3 1 5 within .  5 1 5 within .  0 5 1 within . cr  \ expect: -1 0 -1
