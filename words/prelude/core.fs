\ The words of Forth's Core set that are clearest in Forth.
\ The comment above a word is its help, and a name in parentheses is internal.

\ Append a cell to the data space.
: , ( x -- ) here 1 cells allot ! ;

\ Append a byte to the data space.
: c, ( char -- ) here 1 allot c! ;

\ Round an address up to a multiple of the cell size.
: aligned ( addr -- addr' ) 7 + -8 and ;

\ Round `here` up to a multiple of the cell size.
: align ( -- ) here aligned here - allot ;

\ Define a word that pushes the address of a new cell.
: variable ( "name" -- ) create 0 , ;

\ Define a word that pushes the address of u new bytes.
: buffer: ( u "name" -- ) create allot ;

\ Set u bytes to zero.
: erase ( addr u -- ) 0 fill ;

\ Print the cell at an address.
: ? ( addr -- ) @ . ;

\ Extend a number to a double cell.
: s>d ( n -- d ) dup 0< ;

\ The smaller of two unsigned numbers.
: umin ( u1 u2 -- u ) 2dup u> if swap then drop ;

\ The larger of two unsigned numbers.
: umax ( u1 u2 -- u ) 2dup u< if swap then drop ;

\ Compile the first character of the next name.
: [char] ( "name" -- char ) char postpone literal ; immediate compile-only

\ Print the text up to the next closing parenthesis, at once.
: .( ( "text" -- ) [char] ) parse type ; immediate

\ Parse up to a delimiter, after any leading ones, into a counted string.
: word ( char "text" -- c-addr )
  (word) dup 255 > if -18 throw then
  dup (parsed) c!  (parsed) char+ swap move  (parsed) ;

\ What a deferred word runs.
: defer@ ( xt -- xt' ) (defer) @ ;

\ Have a deferred word run xt'.
: defer! ( xt' xt -- ) (defer) ! ;

\ Have the deferred word that follows run xt.
: is ( xt "name" -- )
  state @ if postpone ['] postpone defer! else ' defer! then ; immediate

\ What the deferred word that follows runs.
: action-of ( "name" -- xt )
  state @ if postpone ['] postpone defer@ else ' defer@ then ; immediate

