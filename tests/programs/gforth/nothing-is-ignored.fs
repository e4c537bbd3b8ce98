\ The values are those of Gforth 0.7.3, and so is the failure where a code is printed.
: bytes ( addr u -- ) bounds ?do i c@ . loop cr ;
s\" \0\7\77\1011\400\18\033[\8" bytes         \ expect: 0 7 63 65 49 0 1 56 27 91 56

: low { c: a w: b } a . b .  513 to a  a . ;
300 300 low cr                                \ expect: 44 300 1

: named ;  :noname ; latestxt = . cr          \ expect: -1
:noname 5 ; alias five immediate  : t five literal ;  t . cr   \ expect: 5

1e20 4 2 1 f.rdp cr                           \ expect: 1E20

\ Unlike in Gforth, a file that has just been made can be written in any mode.
s" new" r/o create-file throw constant file
s" x" file write-file . cr                    \ expect: 0

\ These two Gforth lets through, to a crash or a wrong number.
s" new" 99 open-file . drop
: unary 0. s" 12" 1 base ! >number ;  ' unary catch decimal . cr   \ expect: -37 -24

\ expect: 0 0
: last refill . source nip . cr ;  last 7 .
