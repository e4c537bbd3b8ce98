\ Words from Gforth that everyday programs lean on.

\ Do nothing.
: noop ( -- ) ;

\ Call the word whose execution token is at an address.
: perform ( ... addr -- ... ) @ execute ;

\ Set a cell to true.
: on ( addr -- ) true swap ! ;

\ Set a cell to false.
: off ( addr -- ) false swap ! ;

\ Add the top to the third.
: under+ ( a b n -- a+n b ) rot + swap ;

\ Copy the top pair below the second.
: 2tuck ( a b c d -- c d a b c d ) 2swap 2over ;

\ Step to the cell before.
: cell- ( addr -- addr' ) cell - ;

\ Shift right by u bits, keeping the sign.
: arshift ( n u -- n' ) over 0< if >r invert r> rshift invert else rshift then ;

\ Empty the data stack.
: clearstack ( ... -- ) clear ;

\ Append two cells to the data space.
: 2, ( a b -- ) here 2 cells allot 2! ;

\ Read 16 bits, unsigned.
: w@ ( addr -- u ) count swap c@ 8 lshift or ;

\ Write 16 bits.
: w! ( x addr -- ) 2dup c!  swap 8 rshift swap 1+ c! ;

\ Read 32 bits, unsigned.
: l@ ( addr -- u ) dup w@ swap 2 + w@ 16 lshift or ;

\ Write 32 bits.
: l! ( x addr -- ) 2dup w!  swap 16 rshift swap 2 + w! ;

\ Copy a string into newly allocated memory.
: save-mem ( addr u -- addr' u ) dup allocate throw swap  2dup 2>r move 2r> ;

\ A string of one line end.
: newline ( -- addr u ) (newline) 1 ;

\ Print a number in base ten, whatever the base is.
: dec. ( n -- ) 0 (dec.r) space ;

\ Print a number in base sixteen, after a `$`.
: hex. ( u -- ) base @ swap hex ." $" u. base ! ;

: (continuation) ( xchar bits -- xchar ) over swap rshift $3F and $80 or emit ;

\ Print a Unicode character as UTF-8.
: xemit ( xchar -- )
  dup $80 u< if emit exit then
  dup $800 u< if dup 6 rshift $C0 or emit else
    dup $10000 u< if dup 12 rshift $E0 or emit else
      dup 18 rshift $F0 or emit  12 (continuation)
    then 6 (continuation)
  then 0 (continuation) drop ;

\ Like `] literal`.
: ]l ( x -- ) ] postpone literal ;

\ Begin a comment that documents a word, up to the line's end.
: \g ( "text" -- ) postpone \ ; immediate

\ Print a word's name.
: .name ( nt -- ) name>string type space ;

\ Like `?dup if`.
: ?dup-if ( x -- x | ) postpone ?dup postpone if ; immediate compile-only

\ Like `?do`, but the loop is skipped if the first index is past the limit, too.
: +do ( limit first -- ) postpone over postpone min postpone ?do ; immediate compile-only

\ Like `+do`, for unsigned numbers.
: u+do ( limit first -- ) postpone over postpone umin postpone ?do ; immediate compile-only

\ Begin a loop that counts down to just above its limit. It ends with `-loop`.
: -do ( limit first -- )
  postpone 2dup postpone < postpone if
  postpone swap postpone 1+ postpone swap postpone do ; immediate compile-only

\ Count down by u, and end what `-do` began.
: -loop ( u -- )
  postpone negate postpone +loop
  postpone else postpone 2drop postpone then ; immediate compile-only

\ Begin a loop that counts from n down to 0. It ends with `next`.
: for ( n -- ) postpone false postpone swap postpone do ; immediate compile-only

\ End what `for` began.
: next ( -- ) postpone true postpone +loop ; immediate compile-only

\ Leave the innermost counted loop if the flag is not zero.
: ?leave ( flag -- ) postpone if postpone leave postpone then ; immediate compile-only

: (round-up) ( n alignment -- n' ) tuck 1- + over / * ;

\ Begin a structure whose fields are made by `field`.
: struct ( -- alignment size ) 1 0 ;

\ Define a field of a type like `cell%`: a word that adds its offset to an address.
: field ( alignment size alignment' size' "name" -- alignment'' size'' )
  >r tuck (round-up) r> +field  >r max r> ;

\ End a `struct`, and define a word that pushes its alignment and its size.
: end-struct ( alignment size "name" -- ) over (round-up) 2constant ;

\ The type of a field of one cell.
: cell% ( -- alignment size ) cell cell ;

\ The type of a field of one character.
: char% ( -- alignment size ) 1 1 ;

\ The type of a field of two cells.
: double% ( -- alignment size ) cell 2 cells ;

\ The type of a field of one float.
: float% ( -- alignment size ) cell% ;

\ The size of a type.
: %size ( alignment size -- size ) nip ;

\ Reserve data space for a type.
: %allot ( alignment size -- addr ) here rot (round-up) tuck + here - allot ;

\ Allocate memory for a type.
: %alloc ( alignment size -- addr ) nip allocate throw ;
