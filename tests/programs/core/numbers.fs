$ff . #10 . %101 . 'a' . $-10 . cr  \ expect: 255 10 5 97 -16
hex ff . decimal  36 base ! zz decimal . cr  \ expect: FF 1295
: money ( cents -- ) dup abs 0 <# # # '.' hold #s rot sign s" EUR " holds #> type ;
-1205 money cr  \ expect: EUR -12.05
5 4 .r -1 4 .r cr  \ expect:    5  -1
s\" a\x41\q" type cr  \ expect: aA"
