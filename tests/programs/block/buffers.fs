: put ( addr u block -- ) buffer dup 1024 blank swap move update ;
: fill-many 40 1 do i 0 <# #s #> i put loop ;
fill-many  3 block 2 type  39 block 2 type cr  \ expect: 3 39
flush  s" lost" 3 put  empty-buffers  3 block 4 -trailing type cr  \ expect: 3
s" blocks.fb" slurp-file nip 1024 / .  500 block c@ . cr  \ expect: 40 32
use other.fb  3 block c@ . cr  \ expect: 32
-1 ' block catch . drop cr  \ expect: -35
