\ How format-1.ron was made. That image must open for ever, so it is never made again.

include worlds/couriers.fs
0 0 visit  include worlds/kitchen.fs
2 2 visit  include worlds/shifter.fs

: box create , does> @ 2* ;  21 box answer
variable level  7 level !  3 value three  defer twice  ' 2* is twice
create tools ' dup , ' + ,  ' negate constant 'negate
: shout ( n -- ) 0 <# [char] ! hold #s #> type space ;
: unless postpone 0= postpone if ; immediate
:: shared 100 + ;
marker forget-later  : later 1 ;
break arrive when false ;  watch (99, ?)
24 allocate throw value heap  ' max heap !  1.5e fvalue ratio  2.5e
vocabulary extras  also extras definitions  : hidden {: a b :} a b - ;  previous definitions
s" kept" 2constant text  synonym minus -
' abs -5

350 ticks
save-session format-1.ron
