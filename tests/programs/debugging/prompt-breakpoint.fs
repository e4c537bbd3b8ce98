\ The rest of the stopped word's line runs when the word has ended.
variable sum
: add ( n -- ) sum +! ;  : all 5 0 do i add loop sum @ ;
break add when dup 3 = ;
all . cr
sum ? cr  \ expect: 3
0 thaw    \ expect: 10
\ expect-report: breakpoint `add`
watch sum  1 add ." after" cr
unwatch sum  0 thaw  \ expect: after
\ expect-report: `sum` has changed from 10 to 11
