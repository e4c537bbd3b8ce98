: line! ( addr u line block -- ) block swap 64 * + swap move update ;
s" blk @ . \ a comment ends with its line" 0 1 line!
s" : seven 7 ; -->" 1 1 line!
s" seven . blk @ ." 0 2 line!
1 load  blk @ . cr  \ expect: 1 7 2 0
s" 30 ." 0 3 line!  2 3 thru cr  \ expect: 7 2 30
s" oops" 5 3 line!  3 load
\ expect: 30
\ expect-error: in block 3, line 5: `oops`
