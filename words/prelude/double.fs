\ Double cells: 128-bit numbers, with the high half on top.

\ Add two doubles.
: d+ ( d1 d2 -- d ) rot + >r  tuck + dup rot u<  r> swap - ;

\ Change the sign of a double.
: dnegate ( d -- -d ) invert >r  negate r> over 0= - ;

\ Subtract d2 from d1.
: d- ( d1 d2 -- d ) dnegate d+ ;

\ Add a number to a double.
: m+ ( d n -- d' ) s>d d+ ;

\ The absolute value of a double.
: dabs ( d -- ud ) dup 0< if dnegate then ;

\ Shift a double left by one bit.
: d2* ( d -- d' ) 2dup d+ ;

\ Shift a double right by one bit, keeping the sign.
: d2/ ( d -- d' ) dup 63 lshift rot 1 rshift or  swap 2/ ;

\ Narrow a double to one cell.
: d>s ( d -- n ) drop ;

\ Are two doubles equal?
: d= ( d1 d2 -- flag ) rot = -rot = and ;

\ Do two doubles differ?
: d<> ( d1 d2 -- flag ) d= 0= ;

\ Is d1 less than d2?
: d< ( d1 d2 -- flag ) rot 2dup = if 2drop u< else > nip nip then ;

\ Is d1 greater than d2?
: d> ( d1 d2 -- flag ) 2swap d< ;

\ Is d1 at most d2?
: d<= ( d1 d2 -- flag ) d> 0= ;

\ Is d1 at least d2?
: d>= ( d1 d2 -- flag ) d< 0= ;

\ Is ud1 less than ud2, unsigned?
: du< ( ud1 ud2 -- flag ) rot 2dup = if 2drop u< else u> nip nip then ;

\ Is a double zero?
: d0= ( d -- flag ) or 0= ;

\ Is a double other than zero?
: d0<> ( d -- flag ) or 0<> ;

\ Is a double negative?
: d0< ( d -- flag ) nip 0< ;

\ Is a double positive?
: d0> ( d -- flag ) 0. d> ;

\ The larger of two doubles.
: dmax ( d1 d2 -- d ) 2over 2over d< if 2swap then 2drop ;

\ The smaller of two doubles.
: dmin ( d1 d2 -- d ) 2over 2over d> if 2swap then 2drop ;

\ Bring the third pair to the top.
: 2rot ( d1 d2 d3 -- d2 d3 d1 ) 2>r 2swap 2r> 2swap ;

\ Divide an unsigned double, with a double as the quotient.
: ud/mod ( ud u -- rem ud' ) >r 0 r@ um/mod r> swap >r um/mod r> ;

: (triple*) ( ud u -- low middle high ) tuck um* 2>r um* 0 2r> d+ ;
: (triple/) ( low middle high u -- rem ud ) dup >r um/mod r> swap >r um/mod r> ;

\ Divide d*n1 by n2, rounding down, with a triple-cell product.
: m*/ ( d n1 n2 -- d' )
  2dup xor 3 pick xor >r  abs >r  abs >r dabs r> (triple*)  r> (triple/)
  r> 0< if dnegate rot 0<> m+ else rot drop then ;

\ Compile code that pushes two cells.
: 2literal ( a b -- ) swap postpone literal postpone literal ; immediate compile-only

\ Define a word that pushes two cells.
: 2constant ( a b "name" -- ) : postpone 2literal postpone ; ;

\ Define a word that pushes the address of two new cells.
: 2variable ( "name" -- ) create 0 , 0 , ;

: (type-right) ( addr u width -- ) over - spaces type ;

\ Print a double, right-aligned.
: d.r ( d width -- ) >r  tuck dabs <<# #s rot sign #>  r> (type-right) #>> ;

\ Print a double and a space.
: d. ( d -- ) 0 d.r space ;

\ Print an unsigned double, right-aligned.
: ud.r ( ud width -- ) >r  <<# #s #>  r> (type-right) #>> ;

\ Print an unsigned double and a space.
: ud. ( ud -- ) 0 ud.r space ;
