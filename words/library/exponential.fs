\ Exponentially distributed numbers, for times between arrivals and the like.
\ The method is von Neumann's, which needs only comparisons. Agents can use it too.

: fraction ( -- u )  0 $FFFFFF random ;    \ 24 binary places

\ Draws fractions for as long as they fall. Was the run, with u, of odd length?
: odd-run? ( u -- flag )
  true swap begin fraction tuck > while swap 0= swap repeat drop ;

: exponential ( mean -- n )
  0 begin fraction dup odd-run? 0= while drop 1+ repeat
  swap 24 lshift + *  $800000 + 24 rshift ;
