fvariable x  2.5e x f!  x f@ f. cr  \ expect: 2.5
0.1e pad sf!  pad sf@ f. cr  \ expect: 0.100000001490116
-3e fconstant c  1e fvalue v  : grow v c f* to v ;  grow grow v f.  4e to v v f. cr  \ expect: 9. 4.
create xs 1e f, 2e f,  xs float+ f@ f.  3 sfloats . 5 sfaligned . cr  \ expect: 2. 12 8
hex 1e decimal . cr  \ expect: 30
