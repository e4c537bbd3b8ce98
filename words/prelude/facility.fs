\ The terminal, the calendar, and structures.

\ Move the cursor to a column and a row, counted from 0.
: at-xy ( x y -- ) .\" \e[" 1+ 0 (dec.r) ." ;" 1+ 0 (dec.r) ." H" ;

\ Clear the screen.
: page ( -- ) .\" \e[2J\e[H" ;

\ Can a character be printed without waiting? Always.
: emit? ( -- flag ) true ;

\ Is there a character or a special key to read?
: ekey? ( -- flag ) key? ;

\ Is what `ekey` gave a character?
: ekey>char ( event -- char true | event false ) dup 256 u< ;

\ Is what `ekey` gave a special key, like `k-left`?
: ekey>fkey ( event -- key true | event false ) ekey>char 0= ;

: (leap?) ( year -- flag ) dup 100 mod 0= if 100 / then 4 mod 0= ;
: (year-days) ( year -- n ) (leap?) if 366 else 365 then ;
: (month-days) ( month year -- n )
  over 2 = if nip (leap?) 1 and 28 + else drop dup 8 / + 1 and 30 + then ;

: (date) ( days-since-1970 -- day month year )
  1970 begin 2dup (year-days) >= while  tuck (year-days) - swap 1+ repeat >r
  1 begin 2dup r@ (month-days) >= while  tuck r@ (month-days) - swap 1+ repeat
  swap 1+ swap r> ;

\ The real time and date, in UTC.
: time&date ( -- second minute hour day month year )
  utime 1000000 um/mod nip  60 /mod 60 /mod 24 /mod (date) ;

\ Begin a structure. Its name pushes its size.
: begin-structure ( "name" -- xt 0 ) 0 constant latestxt 0 ;

\ Define a field of n bytes: a word that adds its offset to an address.
: +field ( offset n "name" -- offset' ) over : postpone literal postpone + postpone ; + ;

\ Define a field of one cell.
: field: ( offset "name" -- offset' ) aligned cell +field ;

\ Define a field of one character.
: cfield: ( offset "name" -- offset' ) 1 +field ;

\ Define a field of two cells.
: 2field: ( offset "name" -- offset' ) aligned 2 cells +field ;
